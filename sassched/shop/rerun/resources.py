"""The batches that a rerun does not freeze, because of a tool, the setup crew or a firm start.

The search takes a frozen batch's tool and setter to be busy from now until it is through with them. So a
batch is frozen only if all that were to have them first are frozen too.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain, groupby, takewhile
from operator import attrgetter

from sassched.problem import Sequences
from sassched.problem.firm import Unkept
from sassched.problem.resources import coupling_of
from sassched.shop.build.fixed import PlacedBatch
from sassched.shop.build.resources import on_the_floor
from sassched.shop.build.week import Week
from sassched.shop.rerun.progress import OldBatch


def freezable(week: Week, kept: Mapping[str, Sequence[OldBatch]], window: int) -> Sequences:
    """Each machine's batches that were to start in the window, up to a firm one or one that lacks its tool.

    A batch lacks its tool if it would take it over from another machine, which may yet go on with it.
    """
    shared, products = week.shared, {lot.id: lot.product for lot in week.problem.lots}
    holders = shared.holders(on_the_floor(week.setups_under_way, week.fixed))
    early = (takewhile(lambda b: b.start < window and b.lot not in week.firm, own) for own in kept.values())
    sequences: dict[str, list[tuple[str, int]]] = {name: [] for name in kept}
    stopped = set()
    for batch in sorted(chain(*early), key=attrgetter("start")):
        if batch.machine not in stopped and (tool := shared.tool_of.get(products[batch.lot])):
            if len(machines := {*holders.get(tool, ()), batch.machine}) > shared.tools[tool]:
                stopped.add(batch.machine)
            else:
                holders[tool] = machines
        if batch.machine not in stopped:
            sequences[batch.machine].append((batch.lot, batch.left))
    return sequences


def setups_in_order(week: Week, kept: Mapping[str, Sequence[OldBatch]], wanted: Sequences) -> Sequences:
    """The `wanted` heads of the `kept` batches, up to one whose setup was to follow an unwanted one."""
    if not coupling_of(week.problem).crew:
        return wanted
    counts, first_end = {name: len(own) for name, own in wanted.items()}, None
    setups = [
        (batch, place) for own in kept.values() for place, batch in enumerate(own) if batch.setup_seconds
    ]
    for batch, place in sorted(setups, key=lambda it: it[0].setup_start):
        end = batch.setup_start + batch.setup_seconds
        if end <= 0 or (place == 0 and batch.machine in week.setups_under_way):  # it needs no further setter
            continue
        if first_end is not None and batch.setup_start >= first_end:
            counts[batch.machine] = min(place, counts[batch.machine])
        elif place >= counts[batch.machine]:
            first_end = min(end, first_end or end)
    return {name: own[: counts[name]] for name, own in wanted.items()}


def giving_way(week: Week, frozen: Sequence[PlacedBatch], unkept: Unkept) -> Sequences:
    """The `frozen` batches without the last that may be in this firm start's way, and those behind it."""
    lot = next(lot for lot in week.problem.lots if lot.id == unkept.lot)
    suspects: list[Callable[[PlacedBatch], object]] = [
        lambda it: unkept.cause == "tool" and week.shared.tool_of.get(it.product) == lot.tool,
        lambda it: unkept.cause == "setter" and it.setup_seconds,
        lambda it: it.machine in (lot.machines or ()),
        lambda _: True,
    ]
    last = max(next(filter(None, ([*filter(test, frozen)] for test in suspects))), key=attrgetter("end"))
    return {
        machine: [(it.lot, it.quantity) for it in takewhile(lambda it: it is not last, own)]
        for machine, own in groupby(frozen, attrgetter("machine"))
    }
