"""Tables of runs. An entrant's cost on a case is its mean over the seeds."""

import math
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean, stdev

from benchmarks.output import mean_ratio, print_table
from benchmarks.records import Entrant, Record, Runs

Cases = Mapping[str, Sequence[Record]]


def cost(seeds: Sequence[Record]) -> float:
    return fmean(run.cost for run in seeds)


def references(runs: Runs) -> dict[str, float]:
    """Each case's `value` or, where it has none, the least cost of any run."""
    known, least = {}, dict[str, float]()
    for run in (run for cases in runs.values() for seeds in cases.values() for run in seeds):
        least[run.case] = min(run.cost, least.get(run.case, math.inf))
        if run.value is not None:
            known[run.case] = run.value
    return dict(sorted((least | known).items()))


def quality(cases: Cases, best: Mapping[str, float]) -> dict[str, object]:
    """Zeros and optima are counted run by run."""
    every = [run for seeds in cases.values() for run in seeds]
    pairs = [(cost(seeds), best[case]) for case, seeds in cases.items()]
    spreads = [stdev(r.cost for r in s) / cost(s) for s in cases.values() if len(s) > 1 and cost(s)]
    return {
        "Cases": len(cases),
        "Runs": len(every),
        "Of value": _shown(mean_ratio(pairs), ".4f"),
        "Of paper_sa": _shown(mean_ratio((cost(s), s[0].paper_sa or 0) for s in cases.values()), ".4f"),
        "Mean gap": _shown(_mean([found / value - 1 for found, value in pairs if value]), ".2%"),
        "Zeros found": _count(run.cost == 0 for run in every if best[run.case] == 0),
        "Optima hit": _count(math.isclose(run.cost, best[run.case]) for run in every if run.proven),
        "Spread over seeds": _shown(_mean(spreads), ".2%"),
    }


def resources(entrant: Entrant, cases: Cases) -> dict[str, object]:
    every = [run for seeds in cases.values() for run in seeds]
    seconds, longest = sum(run.seconds for run in every), max(run.seconds for run in every)
    return {
        "Mean seconds": f"{seconds / len(every):.3f}",
        "Longest / limit": f"{longest / entrant.limit:.3f}" if entrant.limit else "",
        "Cores busy": f"{sum(run.cpu_seconds for run in every) / seconds:.2f}",
        "Moves a second": _shown(sum(run.moves for run in every) / seconds or math.nan, ",.0f"),
        "Peak MB": f"{max(run.peak_megabytes for run in every):,.0f}",
    }


def duel(ours: Cases, theirs: Cases) -> str:
    """Wins, ties and losses on the cases that both ran, and the geometric mean of the cost ratios."""
    pairs = [(cost(ours[case]), cost(theirs[case])) for case in ours if case in theirs]
    decided = [a < b for a, b in pairs if not math.isclose(a, b)]
    score = f"{sum(decided)}-{len(pairs) - len(decided)}-{len(decided) - sum(decided)}"
    ratio = mean_ratio(pairs)
    return score if math.isnan(ratio) else f"{score} ({ratio:.3f})"


def print_summary(runs: Runs) -> None:
    best, names = references(runs), [str(entrant) for entrant in runs]
    print("Weighted tardiness: mean (least to most) over the seeds. ×2 means two threads.")
    print("A case with no best known value takes the least cost of any run as its value.\n")
    print_table(
        ["Case", "Value", *names],
        ([case, f"{best[case]:,.10g}", *(_cell(c.get(case, ())) for c in runs.values())] for case in best),
    )
    print("Ratios are geometric means, without costs of 0. Spread is the mean of deviation / mean.\n")
    for rows in ([quality(c, best) for c in runs.values()], [resources(*run) for run in runs.items()]):
        print_table(["", *rows[0]], ([name, *row.values()] for name, row in zip(names, rows, strict=True)))
    print("Row against column: wins-ties-losses (cost ratio).\n")
    print_table(
        ["", *names],
        ([a, *("" if a == b else duel(runs[a], runs[b]) for b in runs)] for a in runs),
    )


def _cell(seeds: Sequence[Record]) -> str:
    if not seeds:
        return ""
    least, most = min(run.cost for run in seeds), max(run.cost for run in seeds)
    return f"{least:,.10g}" if least == most else f"{cost(seeds):,.0f} ({least:,.0f} to {most:,.0f})"


def _mean(numbers: Sequence[float]) -> float:
    return fmean(numbers) if numbers else math.nan


def _shown(number: float, form: str) -> str:
    return "" if math.isnan(number) else format(number, form)


def _count(hits: Iterable[bool]) -> str:
    every = list(hits)
    return f"{sum(every)} of {len(every)}" if every else ""
