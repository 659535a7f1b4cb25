"""Terminal output. Results go to `out`, progress and failures to `err`. User text is never read as markup."""

import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

PIPED_SECONDS = 5.0  # between progress lines where there is no terminal
PIPED_WIDTH = 200

# Control codes other than the newline, and the marks that reorder a line.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """The text with its control codes spelled out, such as `\\x1b`."""
    return _CONTROL.sub(lambda code: ascii(code[0])[1:-1], text)


class _PlainConsole(Console):
    """Prints every `str`, alone or in a table, as it is. For colour, pass `style`."""

    def __init__(self, *, stderr: bool) -> None:
        super().__init__(stderr=stderr, markup=False, emoji=False, highlight=False)
        self.divert: Callable[[str], None] | None = None  # takes the text in place of the stream
        if not self.is_terminal:
            self.width = PIPED_WIDTH

    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(printable(text), **options)

    def print(self, *objects: Any, **options: Any) -> None:
        if self.divert:
            self.divert(" ".join(map(str, objects)))
            return
        # Sentences are left for the terminal to wrap, so that paths and commands can be copied.
        options.setdefault("soft_wrap", all(isinstance(each, str) for each in objects))
        super().print(*objects, **options)


out = _PlainConsole(stderr=False)
err = _PlainConsole(stderr=True)


@contextmanager
def waiting(label: str) -> Iterator[Callable[[str], None]]:
    """Show on stderr what is being waited for, and for how long. Yields a function that changes the label."""
    with (_spinner if err.is_interactive else _lines)(label) as relabel:
        yield relabel


@contextmanager
def _spinner(label: str) -> Iterator[Callable[[str], None]]:
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Progress(*columns, console=err, transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(printable(label), total=None)
        yield lambda label: progress.update(task, description=printable(label))


@contextmanager
def _lines(label: str) -> Iterator[Callable[[str], None]]:
    started = time.monotonic()
    over = threading.Event()

    def relabel(new: str) -> None:
        nonlocal label
        label = new

    def repeat() -> None:
        while not over.wait(PIPED_SECONDS):
            err.print(f"{label} ({time.monotonic() - started:.0f} s)")

    err.print(label)
    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield relabel
    finally:
        over.set()
        thread.join()
