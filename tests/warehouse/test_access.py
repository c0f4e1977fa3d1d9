"""Whoever could read a published file can read the one that replaces it, and nobody else."""

import os
import shutil
import struct
from dataclasses import replace

import pytest

from crudeplan.warehouse.files import replace_file
from crudeplan.warehouse.publishing import publish

ACL, DEFAULT_ACL = "system.posix_acl_access", "system.posix_acl_default"
#: As Linux stores user::rwx user:4321:r-x group::r-x mask::r-x other::---.
ENTRIES = ((1, 7, -1), (2, 5, 4321), (4, 5, -1), (16, 5, -1), (32, 0, -1))
ONE_MORE_READER = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *e) for e in ENTRIES)


def allow(path, kind=ACL):
    try:
        os.setxattr(path, kind, ONE_MORE_READER)
    except (AttributeError, OSError):
        pytest.skip("needs a Linux file system with ACLs")


def access(path):
    status = path.stat()
    acls = {name: os.getxattr(path, name) for name in os.listxattr(path)}
    return status.st_uid, status.st_gid, status.st_mode, acls


@pytest.fixture
def group():
    others = [4321] if os.geteuid() == 0 else [g for g in os.getgroups() if g != os.getegid()]
    return others[0] if others else pytest.skip("needs root, or a second group")


@pytest.mark.parametrize("links", [True, False])
def test_group_mode_and_acl_outlive_a_run(out, record, group, links):
    if not links:
        (out / "parquet").unlink()
        shutil.copytree(next(out.glob(".crudeplan/parquet-*")), out / "parquet")
    paths = [out / n for n in ("plans.duckdb", "report.html", "parquet", "parquet/runs.parquet")]
    for path in paths:
        os.chown(path, -1, group)
        allow(path)
    allow(out / "parquet", DEFAULT_ACL)
    before = list(map(access, paths))
    (out / "parquet" / "audits.parquet").unlink()
    assert publish(out, [replace(record, run_id="new")]) == []
    replace_file(out / "report.html", b"new")
    assert list(map(access, paths)) == before
    assert access(out / "parquet" / "audits.parquet") == before[-1]


def test_a_private_file_stays_private_in_a_shared_folder(tmp_path):
    path = tmp_path / "report.html"
    path.touch(0o640)
    before = access(path)
    allow(tmp_path, DEFAULT_ACL)
    replace_file(path, b"new")
    assert access(path) == before


def test_a_group_that_cannot_be_kept_is_a_warning(out, record, group, monkeypatch):
    def refuse(*_):
        raise PermissionError

    os.chown(out / "plans.duckdb", -1, group)
    monkeypatch.setattr(os, "chown", refuse)
    [fault] = publish(out, [replace(record, run_id="new")])
    assert f"lost its group ({group})" in str(fault)
