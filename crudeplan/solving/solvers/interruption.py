"""HiGHS swallows whatever is raised while it calls Python, Ctrl-C included. This keeps it."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class Raised:
    """The first exception of the functions that it guards."""

    def __init__(self) -> None:
        self.error: BaseException | None = None

    def guard(self, function: Callable[..., object]) -> Callable[..., None]:
        def guarded(*arguments: Any) -> None:
            try:
                function(*arguments)
            except BaseException as error:
                self.error = self.error or error

        return guarded


@contextmanager
def raising_afterwards() -> Iterator[Raised]:
    """Signal handlers are guarded too: Python runs them as a callback begins, before any `try`."""
    raised = Raised()
    is_main = threading.current_thread() is threading.main_thread()
    handlers = {
        number: handler
        for number in (signal.SIGINT, signal.SIGTERM)
        if is_main and callable(handler := signal.getsignal(number))
    }
    try:
        for number, handler in handlers.items():
            signal.signal(number, raised.guard(handler))
        yield raised
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if raised.error:
        raise raised.error
