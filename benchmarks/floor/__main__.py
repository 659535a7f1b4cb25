"""Run simulated floors by sassched's plans and by tuned ATCS dispatching, and compare what the plant gets."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import islice, product
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from benchmarks.floor.dispatching import tuned_atcs
from benchmarks.floor.runs import ITERATIONS, floor_settings, run_sassched
from benchmarks.floor.shops import SHOPS
from benchmarks.floor.tables import ShopResult, print_results, write_csv
from benchmarks.output import counted, print_hardware
from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched._spelling import did_you_mean


def main(arguments: Sequence[str] | None = None) -> None:
    parser = _parser()
    options = parser.parse_args(arguments)
    if min(options.seeds, options.processes) < 1 or options.first_seed < 0 or not 0.1 <= options.weeks <= 52:
        parser.error("--seeds and --processes start at 1, --first-seed at 0, and --weeks is from 0.1 to 52")
    if options.no_risk and not options.in_memory:
        parser.error("--no-risk needs --in-memory")
    if options.csv and not options.csv.parent.is_dir():
        parser.error(f"--csv: there is no folder {options.csv.parent}")
    try:
        settings = floor_settings({"iterations": options.iterations} | dict(options.set))
    except SasschedError as error:
        parser.error(str(error))
    names = list(dict.fromkeys(options.shop or SHOPS))
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    run = partial(
        run_sassched,
        weeks=options.weeks,
        settings=settings,
        in_memory=options.in_memory,
        risk=not options.no_risk,
        every_lot=options.every_lot,
        watch=options.watch,
    )
    print_hardware()
    with ExitStack() as stack:
        map_with: Callable[..., Iterator[Any]] = map
        if options.processes > 1:
            map_with = stack.enter_context(ProcessPoolExecutor(options.processes, get_context("spawn"))).map
        runs = counted(map_with(run, *zip(*product(names, seeds), strict=True)), len(names) * len(seeds))
        results = [
            ShopResult(
                name, seeds, *tuned_atcs(name, seeds, options.weeks, map_with), [*islice(runs, len(seeds))]
            )
            for name in names
        ]
    print_results(results)
    if options.csv:
        write_csv(options.csv, results)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.floor", description=__doc__)
    add = parser.add_argument
    add("--shop", action="append", choices=SHOPS, help="may be repeated (default: all)")
    add("--seeds", type=int, default=4, help="runs of each shop; odd seeds have wrong master times")
    add("--first-seed", type=int, default=0)
    add("--weeks", type=float, default=3, help="over which lots are released")
    add("--iterations", type=int, default=ITERATIONS, help="moves of each search")
    add("--set", type=_setting, action="append", default=[], metavar="NAME=VALUE", help="change a setting")
    add("--every-lot", action="store_true", help="also replan for every new lot")
    add("--watch", action="store_true", help="also replan for new lots and drift, by the rule of serve")
    add("--in-memory", action="store_true", help="plan without Postgres, which is quicker")
    add("--no-risk", action="store_true", help="with --in-memory: leave out causes and risks")
    add("--processes", type=int, default=1)
    add("--csv", type=Path, help="write each run's figures here")
    return parser


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text} should be NAME=VALUE")
    if name not in Settings.model_fields:
        raise argparse.ArgumentTypeError(
            f"{name} is not a setting.{did_you_mean(name, Settings.model_fields)}"
        )
    return name, value


if __name__ == "__main__":
    main()
