"""Asking the database from a request, which must not wait as long as the database may take."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")


def in_background(work: Callable[[], T]) -> "asyncio.Future[T]":
    """Start `work` in a thread of its own. A pool's thread would hold up other work, and the exit."""
    result: Future[T] = Future()

    def run() -> None:
        if result.set_running_or_notify_cancel():
            try:
                result.set_result(work())
            except Exception as error:
                result.set_exception(error)

    threading.Thread(target=run, name="sassched-board-query", daemon=True).start()
    return asyncio.wrap_future(result)
