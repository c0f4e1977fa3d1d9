"""Errors that a user can act on, as Dagster shows them."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import dagster as dg

from crudeplan.errors import CrudeplanError

Step = TypeVar("Step", bound=Callable[..., Any])


def fails_plainly(step: Step) -> Step:
    """Raise a step's CrudeplanError as the cause of a `dg.Failure` with the same words.

    A failed run's page then opens on those words. Any other error it puts below a stack trace.
    """
    if not inspect.isgeneratorfunction(step):
        return _as_failure()(step)

    @functools.wraps(step)
    def events(*arguments: Any, **named: Any) -> Iterator[Any]:
        with _as_failure():
            yield from step(*arguments, **named)

    return cast(Step, events)


@contextmanager
def _as_failure() -> Iterator[None]:
    try:
        yield
    except CrudeplanError as error:
        raise dg.Failure(str(error)) from error
