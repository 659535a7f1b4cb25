"""Time and memory of `sassched import` for a tenth of the setup rules, and for all of them.

python -m benchmarks.importing [--rules 250000]
"""

import argparse
import csv
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import xlsxwriter
from sqlalchemy import text

from benchmarks.output import print_hardware, print_table
from sassched._errors import SasschedError
from sassched.db.connect import open_database

PRODUCTS = 50

# The real command, which says its peak memory as it ends. Linux would else count this process's too.
_COMMAND = """
import atexit, resource, sys
from sassched.cli import main

def peak():
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line) / 2**10

atexit.register(lambda: print(peak()))
main()
"""


def rows(rules: int) -> Iterator[tuple[str | float, ...]]:
    yield "machine_id", "from_product", "to_product", "minutes"
    random = Random(1)
    for rule in range(rules):
        machine, pair = divmod(rule, PRODUCTS**2)
        yield f"M{machine}", f"P{pair // PRODUCTS}", f"P{pair % PRODUCTS}", random.randint(50, 900) / 10


def write_file(path: Path, rules: int) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows(rules))
        return
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet("setup_time")
        for number, row in enumerate(rows(rules)):
            sheet.write_row(number, 0, row)


def time_import(path: Path, home: Path, expected: str) -> tuple[float, float]:
    """Seconds from launch to exit, and peak megabytes."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("SASSCHED_")}
    started = time.monotonic()
    done = subprocess.run(
        [sys.executable, "-c", _COMMAND, "import", str(path)],
        cwd=path.parent,
        env=environment | {"SASSCHED_HOME": str(home)},
        capture_output=True,
        text=True,
    )
    seconds = time.monotonic() - started
    if done.returncode or expected not in done.stdout:
        raise SasschedError(f"the import did not say {expected!r}: {done.stdout}{done.stderr}")
    return seconds, float(done.stdout.split()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rules", type=int, default=250_000, help="the larger number of setup rules")
    large = parser.parse_args().rules
    sizes = large // 10, large
    print_hardware()
    results: dict[tuple[str, str], list[tuple[float, float]]] = {}
    with TemporaryDirectory() as folder, open_database(None, home := Path(folder, "home")) as engine:
        for suffix in ("csv", "xlsx"):
            for rules in sizes:
                write_file(path := Path(folder, f"setup_time.{suffix}"), rules)
                with engine.begin() as connection:
                    connection.execute(text("TRUNCATE sassched.setup_time"))
                for outcome in ("added", "unchanged"):
                    timing = time_import(path, home, f" {rules:,} {outcome}")
                    results.setdefault((suffix, outcome), []).append(timing)
    headings = ["File", "Rows are"]
    for unit in ("s", "MB"):
        headings += [*(f"{rules:,} rules, {unit}" for rules in sizes), "Ratio"]
    table = []
    for case, timings in results.items():
        figures = [each for few, many in zip(*timings, strict=True) for each in (few, many, many / few)]
        table.append([*case, *(f"{figure:.1f}" for figure in figures)])
    print_table(headings, table)


if __name__ == "__main__":
    main()
