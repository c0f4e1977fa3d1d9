"""Schema main as Parquet files, for tools with no DuckDB driver.

`parquet` is a link to a folder that is written whole and then swapped in, so its files are always
of one publication. Where the system has no links, it is a folder whose files are swapped in turn.
"""

import shutil
import uuid
from pathlib import Path

from crudeplan.tables import PUBLISHED
from crudeplan.warehouse.access import copy_access
from crudeplan.warehouse.engine import Connection, literal
from crudeplan.warehouse.files import flush, swap_in
from crudeplan.warehouse.lock import state_folder


def stage_parquet(database: Connection, folder: Path) -> Path:
    """Write the files into a new folder inside `folder`."""
    staged = folder / f"parquet-{uuid.uuid4().hex[:12]}"
    staged.mkdir()
    for table in PUBLISHED:
        path = staged / f"{table}.parquet"
        database.execute(f"COPY main.{table} TO {literal(path)} (FORMAT parquet)")
    return staged


def swap_parquet(staged: Path, out: Path) -> None:
    target = out / "parquet"
    staged = staged.rename(state_folder(out) / staged.name)
    for path in staged.iterdir():
        flush(path)
        old = target / path.name
        copy_access(old if old.exists() else target / "runs.parquet", path)
    if (target.is_symlink() or not target.exists()) and (link := _link_to(staged, out)):
        copy_access(target, staged)
        _swap_link(link, target)
        return
    if target.is_symlink() and not target.exists():
        target.unlink()
    target.mkdir(exist_ok=True)
    for path in sorted(staged.iterdir()):
        swap_in(path, target / path.name)


def _swap_link(link: Path, target: Path) -> None:
    try:
        link.replace(target)
    except PermissionError:
        # Windows cannot replace a link to a folder, so there the folder is missing for a moment.
        target.unlink(missing_ok=True)
        swap_in(link, target)


def clear_stale_parquet(out: Path) -> None:
    live = (out / "parquet").resolve().name
    for folder in state_folder(out).glob("parquet-*"):
        if folder.name != live:
            shutil.rmtree(folder, ignore_errors=True)


def _link_to(staged: Path, out: Path) -> Path | None:
    link = state_folder(out) / "next-parquet"
    link.unlink(missing_ok=True)
    try:
        link.symlink_to(staged.relative_to(out), target_is_directory=True)
    except OSError:
        return None
    return link
