"""Dividing a search over many processes, and putting the best of their results together."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from threading import Event
from typing import Any, NamedTuple

from sassched import __version__
from sassched.problem import Problem
from sassched.problem.objective import Previous
from sassched.problem.schedule import order_of, sequences_of
from sassched.problem.verifier import timed
from sassched.solver.api import Result, search
from sassched.solver.core.groups import groups_of
from sassched.solver.methods import Progress, warm_up
from sassched.solver.options import Options

_SEED_STEP = 0x9E3779B97F4A7C15  # far apart, so that runs with neighbouring seeds share no search


@dataclass(frozen=True)
class Request:
    """All that one search needs. It can be pickled, and holds no secret."""

    problem: Problem
    options: Options
    previous: Previous | None = None

    def run(
        self,
        progress: Callable[[Progress], object] | None = None,
        script: Sequence[Sequence[int]] | None = None,
        stop: Event | None = None,
    ) -> Result:
        return search(
            self.problem, self.options, previous=self.previous, script=script, progress=progress, stop=stop
        )


class Share(NamedTuple):
    """One search of one part. A part is one or more whole groups of machines."""

    part: int
    request: Request


def get_ready(method: str) -> str:
    """Compile the method in the process that is to search. Returns that process's version of sassched."""
    for rules in (False, True):
        warm_up(method, rules, coupled=True)
    return __version__


def divide(request: Request, threads: Sequence[int]) -> list[Share]:
    """One search for each place that can run one, on that many threads, all at the same time.

    Each group is a part of its own if there are places enough, and the spare places go to the
    parts with most lots for each search, under other seeds. The paper's methods plan the shop whole.
    """
    options = request.options
    problems = _parts(request.problem, len(threads)) if options.method == "tuned" else [request.problem]
    if options.method == "descent":  # it draws no random number, so a second search would find the same
        threads = threads[:1]
    searches = [0] * len(problems)
    shares = []
    for place, count in enumerate(threads):
        part = place
        if place >= len(problems):
            part = max(range(len(problems)), key=lambda n: len(problems[n].lots) / searches[n])
        searches[part] += 1
        own = replace(options, seed=(options.seed + place * _SEED_STEP) % 2**63, threads=count)
        shares.append(Share(part, replace(request, problem=problems[part], options=own)))
    return shares


def narrowed(problem: Problem, machine_ids: Collection[str]) -> Problem:
    """The problem of these machines, which are whole groups, and of the lots that they can run."""
    kept = set(machine_ids)
    machines = [machine for machine in problem.machines if machine.id in kept]
    able = {
        product: {machine.id for machine in machines if machine.process[number]}
        for number, product in enumerate(problem.products)
    }
    lots = [
        replace(lot, machines=[name for name in lot.machines if name in kept]) if lot.machines else lot
        for lot in problem.lots
        if not able[lot.product].isdisjoint(lot.machines or kept)
    ]
    return replace(problem, machines=machines, lots=lots)


def combined(problem: Problem, parts: Sequence[tuple[Problem, Result]]) -> Result:
    """The whole problem's result from one result for each part. Its record repeats just those searches."""
    sequences = {name: own for _, result in parts for name, own in sequences_of(result.schedule).items()}
    records: list[dict[str, Any]] = [
        result.record | {"machines": [machine.id for machine in part.machines]} for part, result in parts
    ]
    seconds = max(result.seconds for _, result in parts)
    moves = sum(result.iterations for _, result in parts)
    order = [batch for _, result in parts for batch in order_of(result.schedule)]
    return Result(timed(problem, sequences, order), seconds, moves, {"parts": records})


def _parts(problem: Problem, most: int) -> list[Problem]:
    """The groups in at most so many parts with about as many lots each, the largest group's first."""
    groups = groups_of(problem)[::-1]
    machines: list[list[str]] = [[] for _ in groups[:most]]
    lots = [0] * len(machines)
    for group in groups:
        lightest = lots.index(min(lots))
        lots[lightest] += len(group.lots)
        machines[lightest] += [problem.machines[number].id for number in group.machines.tolist()]
    return [narrowed(problem, names) for names in machines] or [problem]
