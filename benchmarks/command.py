"""`sassched solve` as a process of its own, timed from outside."""

import signal
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from sassched._errors import SasschedError
from sassched.problem import Problem, read_schedule, verify, write_problem


class Timing(NamedTuple):
    until_search: float
    search: float
    whole: float
    after_signal: float | None


def time_solve(problem: Problem, seconds: float, interrupt_after: float | None = None) -> Timing:
    """Run the command and verify its result file. SIGINT comes `interrupt_after` seconds into the search."""
    with TemporaryDirectory() as folder:
        file, result, log = (Path(folder, name) for name in ("problem.json", "result.json", "log"))
        write_problem(problem, file)
        command = [sys.executable, "-m", "benchmarks.stamped_command", "solve", str(file)]
        command += ["--seconds", str(seconds), "--output", str(result)]
        launched, signalled = time.monotonic(), None
        with (
            log.open("w") as errors,
            subprocess.Popen(
                command, cwd=Path(__file__).parents[1], stdout=subprocess.PIPE, stderr=errors, text=True
            ) as process,
        ):
            assert process.stdout
            began = process.stdout.readline()
            if began and interrupt_after is not None:
                time.sleep(interrupt_after)
                signalled = time.monotonic()
                process.send_signal(signal.SIGINT)
            ended = process.stdout.readline()
            process.stdout.read()
        exited = time.monotonic()
        if not result.exists() or (process.returncode and signalled is None):
            raise SasschedError(f"sassched solve ended with status {process.returncode}: {log.read_text()}")
        verify(problem, read_schedule(result))
    after_signal = None if signalled is None else exited - signalled
    return Timing(float(began) - launched, float(ended) - float(began), exited - launched, after_signal)
