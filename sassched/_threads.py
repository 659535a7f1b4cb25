"""Calling a function in a thread of its own. A pool's thread would hold up other work, and the exit."""

import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def start_thread(name: str, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
    """Call a function in a new daemon thread, `sassched-NAME`, and return the future of its result."""
    done: Future[T] = Future()
    done.set_running_or_notify_cancel()  # so that it cannot be cancelled under the thread

    def run() -> None:
        try:
            done.set_result(function(*args, **kwargs))
        except BaseException as fault:
            done.set_exception(fault)

    context = contextvars.copy_context()  # what it logs belongs to the caller's flow run
    threading.Thread(target=context.run, args=(run,), name=f"sassched-{name}", daemon=True).start()
    return done
