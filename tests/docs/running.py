"""Commands that run until they are stopped, each in a process of its own."""

import re
import subprocess
from contextlib import contextmanager
from uuid import uuid4

from tests.waiting import eventually


@contextmanager
def running(command, folder):
    """Yields what the command has printed once it is ready. At the end, SIGTERM must stop it cleanly."""
    out, err = (folder / f"{uuid4().hex}.{stream}" for stream in ("out", "err"))
    with (
        out.open("w") as stdout,
        err.open("w") as stderr,
        subprocess.Popen(command, stdout=stdout, stderr=stderr) as process,
    ):
        try:
            eventually(lambda: out.read_text().endswith("ready\n") or process.poll() is not None, 400)
            assert process.poll() is None, err.read_text()
            yield out.read_text()
        finally:
            process.terminate()
    assert process.returncode == 0, err.read_text()


def board_address(printed):
    return re.search(r"The board: (\S+)", printed)[1]
