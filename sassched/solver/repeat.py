"""Repeating a search from its record, move for move, on any number of cores."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sassched._errors import InputError, SasschedError
from sassched.problem import Problem, values
from sassched.solver.api import Result
from sassched.solver.methods import Progress
from sassched.solver.options import MOST_ITERATIONS, Options, checked_options
from sassched.solver.paper.parameters import PaperParameters
from sassched.solver.spread import Request, combined, narrowed


@dataclass(frozen=True)
class Recorded:
    """One search of a record, and the machines that it planned: all, if None."""

    options: Options
    rounds: list[list[int]]
    machines: list[str] | None


def recorded_searches(record: Mapping[str, Any]) -> list[Recorded]:
    """The one search of a local run, or the search that was kept for each part of a spread one."""
    try:
        return [_recorded(part) for part in record.get("parts") or [record]]
    except (AttributeError, LookupError, TypeError, InputError):
        raise SasschedError("The record of its search is not one that this version can read.") from None


def repeat(request: Request, searches: list[Recorded], progress: Callable[[float], object]) -> Result:
    """Run the searches again, one after another, under their own options. `progress` gets the share done."""
    parts: list[tuple[Problem, Result]] = []

    def report(at: Progress) -> None:
        progress((len(parts) + at.fraction) / len(searches))

    for each in searches:
        problem = request.problem if each.machines is None else narrowed(request.problem, each.machines)
        own = replace(request, problem=problem, options=each.options)
        parts.append((problem, own.run(report, each.rounds)))
    return combined(request.problem, parts)


def _recorded(record: Mapping[str, Any]) -> Recorded:
    given = {name: record[name] for name in ("method", "seconds", "iterations", "seed", "threads")}
    options = checked_options(**given, paper=PaperParameters(**record["paper"]))
    return Recorded(
        replace(options, in_parts=values.switch(record.get("in_parts", False), "in_parts")),
        [[values.whole(moves, "moves", 0, MOST_ITERATIONS) for moves in each] for each in record["rounds"]],
        [values.text(name, "a machine") for name in record["machines"]] if "machines" in record else None,
    )
