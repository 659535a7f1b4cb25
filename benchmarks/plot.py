"""Quality against time, for every solver."""

from itertools import groupby
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from benchmarks.output import mean_ratio
from benchmarks.records import NAMES, Runs
from benchmarks.summary import cost, references
from sassched._errors import InputError

COLOURS = {"tuned": "#0072b2", "paper": "#d55e00", "cp-sat": "#009e73", "atcs": "#666666", "edd": "#b07aa1"}
TICKS = (0.5, 0.8, 1, 1.2, 1.5, 2, 3, 4, 6, 10, 20, 50, 100, 1000)


def draw(runs: Runs, path: Path) -> None:
    """Every point is over the same cases: those that every entrant ran, and on which no cost is 0."""
    best = references(runs)
    shared = [case for case in best if best[case] and all(case in c and cost(c[case]) for c in runs.values())]
    if not shared:
        raise InputError("there is nothing to plot: no case with a cost above 0 was run by every solver")
    ratios = {e: mean_ratio((cost(cases[c]), best[c]) for c in shared) for e, cases in runs.items()}
    figure = Figure(figsize=(8, 4.5), dpi=150, layout="constrained")
    axes = figure.subplots()
    axes.set(xscale="log", yscale="log")
    ordered = sorted(runs, key=lambda e: (list(NAMES).index(e.solver), -e.threads, e.limit))
    for (solver, threads), group in groupby(ordered, lambda e: (e.solver, e.threads)):
        line, colour = list(group), COLOURS[solver]
        if not line[0].limit:
            axes.axhline(ratios[line[0]], color=colour, linestyle=":", label=f"{NAMES[solver]} dispatching")
            continue
        most = threads == max(e.threads for e in runs if e.solver == solver)
        label = f"{NAMES[solver]}, {threads} {'core' if threads == 1 else 'cores'}"
        times, heights = [e.limit for e in line], [ratios[e] for e in line]
        axes.plot(times, heights, "o-" if most else "--", color=colour, label=label, markersize=5)
        for point in zip(times, heights, strict=True) if most else ():
            offset = (0, -13 if solver == "tuned" else 6)
            axes.annotate(
                f"{point[1]:.2f}", point, offset, textcoords="offset points", ha="center", color=colour
            )
    low, high = min(1, *ratios.values()), max(1, *ratios.values())
    room = max(1.02, (high / low) ** 0.09)
    limits = sorted({e.limit for e in runs if e.limit})
    axes.set_xticks(limits, [f"{limit:g}" for limit in limits])
    axes.set_yticks(TICKS, [f"{tick:g}" for tick in TICKS])
    axes.set(ylim=(low / room, high * room), xlabel="Time limit, seconds")
    axes.set_ylabel("Weighted tardiness / best known")
    axes.set_title(
        f"Quality against time: geometric mean of {len(shared)} cases, lower is better", loc="left"
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_locator(NullLocator())
    axes.grid(color="#e8e8e8")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(path)
