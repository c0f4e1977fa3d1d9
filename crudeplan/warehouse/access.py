"""Who may read what is published. A replacement lets in the same people as what it replaces."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

_ACLS = ("system.posix_acl_access", "system.posix_acl_default", "system.nfs4_acl")


def copy_access(old: Path, new: Path) -> None:
    """Give `new` the owner, group, mode and ACLs of `old`, as far as the system allows."""
    if not old.exists():
        return
    status = old.stat()
    if hasattr(os, "chown"):
        # Apart, because only root may change the owner, and any member may set a group.
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    with suppress(OSError):
        shutil.copymode(old, new)
    if hasattr(os, "setxattr"):
        for name in _ACLS:
            with suppress(OSError):
                if name in os.listxattr(old):
                    os.setxattr(new, name, os.getxattr(old, name))
                else:
                    os.removexattr(new, name)


def group_of(path: Path) -> int | None:
    return path.stat().st_gid if path.exists() else None
