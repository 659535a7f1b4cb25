"""The benchmark's results as Markdown tables, and as a CSV file."""

import csv
import statistics
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import fields
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from benchmarks.floor.dispatching import Scales
from benchmarks.floor.figures import Chance, Figures
from benchmarks.floor.shops import SHOPS
from benchmarks.output import print_table

CHANCE_BOUNDS = (0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.95, 1)


class ShopResult(NamedTuple):
    """Both policies' figures in one shop, seed by seed."""

    shop: str
    seeds: Sequence[int]
    scales: Scales
    atcs: Sequence[Figures]
    sassched: Sequence[Figures]


def print_results(results: Sequence[ShopResult]) -> None:
    groups = {f"{each.shop} ({SHOPS[each.shop].load})": [each] for each in results}
    if busy := [each for each in results if SHOPS[each.shop].load == "busy"]:
        groups["All busy shops"] = busy
    atcs = {name: sum((run for it in own for run in it.atcs), Figures()) for name, own in groups.items()}
    ours = {name: sum((run for it in own for run in it.sassched), Figures()) for name, own in groups.items()}
    print("sassched / tuned ATCS = their ratio\n")
    print_table(
        ["Shop", "Lots", "Weighted hours late", "Late lots", "Setup hours", "Jobs moved", "Plans"],
        ([name, *_against(ours[name], atcs[name])] for name in groups),
    )
    print("ATCS's scales: " + "; ".join(f"{each.shop} {each.scales}" for each in results) + "\n")
    print_table(
        [
            "Shop",
            "Late lots warned of 8 h ahead",
            "Of those in that plan",
            "Warned of then, for each late lot",
            "In any plan",
        ],
        ([name, *_warnings(figures)] for name, figures in ours.items()),
    )
    if chances := [chance for each in busy or results for run in each.sassched for chance in run.chances]:
        print(f"Chances of being late, in {'the busy' if busy else 'all'} shops\n")
        _print_calibration(chances)


def write_csv(path: Path, results: Sequence[ShopResult]) -> None:
    """Write one row for each shop, seed and policy."""
    names = [each.name for each in fields(Figures) if each.name != "chances"]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["shop", "load", "seed", "policy", *names])
        for each in results:
            for policy, runs in (("atcs", each.atcs), ("sassched", each.sassched)):
                for seed, run in zip(each.seeds, runs, strict=True):
                    cells = (round(getattr(run, name), 3) for name in names)
                    writer.writerow([each.shop, SHOPS[each.shop].load, seed, policy, *cells])


def _ratio(value: float, reference: float, form: str = ".2f") -> str:
    return format(value / reference, form) if reference else "–"


def _against(ours: Figures, atcs: Figures) -> list[str]:
    pairs = [
        (ours.weighted_hours_late, atcs.weighted_hours_late),
        (ours.late_lots, atcs.late_lots),
        (ours.setup_hours, atcs.setup_hours),
    ]
    compared = [f"{value:,.0f} / {other:,.0f} = {_ratio(value, other)}" for value, other in pairs]
    return [f"{ours.lots:,}", *compared, f"{ours.jobs_moved:,}", f"{ours.plans:,}"]


def _warnings(figures: Figures) -> list[str]:
    late, hits = figures.late_lots, figures.warned_and_late
    return [
        *(f"{hits} of {own}, {_ratio(hits, own, '.0%')}" for own in (late, late - figures.unseen_and_late)),
        _ratio(figures.warned, late),
        _ratio(figures.ever_warned, late),
    ]


def _print_calibration(chances: Sequence[Chance]) -> None:
    def cells(own: Sequence[Chance]) -> list[str]:
        if not own:
            return ["0", "–", "–"]
        said = statistics.fmean(each.late_chance for each in own)
        return [f"{len(own):,}", f"{said:.1%}", _ratio(sum(each.ended_late for each in own), len(own), ".1%")]

    bins: list[list[Chance]] = [[] for _ in CHANCE_BOUNDS[1:]]
    for chance in chances:
        bins[bisect_right(CHANCE_BOUNDS[1:-1], chance.late_chance)].append(chance)
    print_table(
        ["Chance", "Forecasts 8 h ahead", "Mean", "Ended late", "Over a day ahead", "Mean", "Ended late"],
        (
            [
                f"{low:.0%} to {high:.0%}",
                *cells([each for each in own if each.at_notice]),
                *cells([each for each in own if each.far_ahead]),
            ]
            for (low, high), own in zip(pairwise(CHANCE_BOUNDS), bins, strict=True)
        ),
    )
