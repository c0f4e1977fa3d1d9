"""Carrying out what the sensor asks for, and asking how things stand."""

import json

from tests.support import run

AT_ONCE = "[sensor]\nsettle_seconds = 0"


def carry_out(requests):
    for job, request in requests:
        job.execute_in_process(
            request.run_config,
            partition_key=request.partition_key,
            tags=request.tags,
            asset_selection=request.asset_selection,
        )


def status(case):
    """What a monitor reads. The exit code says whether there are problems."""
    result = run("status", case, "--json", "--check")
    found = json.loads(result.stdout)
    assert result.exit_code == bool(found["problems"])
    return found
