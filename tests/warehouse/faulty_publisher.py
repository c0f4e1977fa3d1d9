"""Publishes a plan called `new` with a fault at one step: OUT STEP FAULT."""

import errno
import os
import resource
import signal
import sys
from dataclasses import replace
from pathlib import Path

from crudeplan.errors import CrudeplanError
from crudeplan.warehouse import publishing
from crudeplan.warehouse.lock import run_lock
from crudeplan.warehouse.reading import latest_plans, read_record

out, step, fault = Path(sys.argv[1]), sys.argv[2], sys.argv[3]
record = replace(read_record(out, latest_plans(out)[0]["run_id"]), run_id="new")


def fail(*_):
    if fault == "kill":
        os.kill(os.getpid(), signal.SIGKILL)
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


if fault == "file-size":
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(step), int(step)))
else:
    assert hasattr(publishing, step)
    setattr(publishing, step, fail)
try:
    with run_lock(out):
        print(*publishing.publish(out, [record]))
except CrudeplanError as error:
    print(error)
    sys.exit(9)
