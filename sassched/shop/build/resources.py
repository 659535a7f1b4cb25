"""The tools and setters that are taken before the search starts: by setups under way and fixed batches."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from sassched.problem import Problem
from sassched.shop.build.calendars import Window
from sassched.shop.build.fixed import PlacedBatch, SetupUnderWay
from sassched.shop.inputs.cells import some
from sassched.shop.inputs.findings import Finding


@dataclass(frozen=True)
class Shared:
    """What the machines share: the counts of the usable `tools`, each product's tool, and the setters."""

    tools: Mapping[str, int] = field(default_factory=dict)
    tool_of: Mapping[str, str] = field(default_factory=dict)
    setup_crew: int | None = None

    def holders(self, products: Iterable[tuple[str, str]]) -> dict[str, set[str]]:
        """By usable tool, the machines that need it, given (machine, product) pairs."""
        machines: dict[str, set[str]] = {}
        for machine, product in products:
            if (tool := self.tool_of.get(product, "")) in self.tools:
                machines.setdefault(tool, set()).add(machine)
        return machines


def on_the_floor(setups: Mapping[str, SetupUnderWay], fixed: Iterable[PlacedBatch]) -> list[tuple[str, str]]:
    """The machine and product of each of these setups and batches."""
    return [*((name, it.product) for name, it in setups.items()), *((it.machine, it.product) for it in fixed)]


def with_resources_taken(
    problem: Problem,
    shared: Shared,
    setups: Mapping[str, SetupUnderWay],
    fixed: Sequence[PlacedBatch],
    fixed_setups: Iterable[Window] = (),
) -> Problem:
    """Return the problem in which these setups and batches have their tools and setters until they end.

    `fixed` is in running order on each machine, and `fixed_setups` are the times of its setups.
    """
    if not shared.tools and shared.setup_crew is None:
        return problem
    last: dict[str, str | None] = {}  # by machine, the tool that it has when it is ready
    ends: dict[tuple[str, str], int] = {}
    work: list[SetupUnderWay | PlacedBatch] = [*setups.values(), *fixed]
    for (machine, product), each in zip(on_the_floor(setups, fixed), work, strict=True):
        last[machine] = None
        if (tool := shared.tool_of.get(product, "")) in shared.tools:
            last[machine], ends[machine, tool] = tool, each.end
    taken: dict[str, list[int]] = {}
    for (machine, tool), end in ends.items():
        if last[machine] != tool:
            taken.setdefault(tool, []).append(end)
    busy = _setters_free([*((0, setup.end) for setup in setups.values() if setup.seconds), *fixed_setups])
    return replace(
        problem,
        machines=[
            m if m.tool == last.get(m.id) else replace(m, tool=last.get(m.id)) for m in problem.machines
        ],
        tools={**problem.tools, **{tool: shared.tools[tool] for _, tool in ends}},
        setup_crew=shared.setup_crew,
        tools_taken=taken,
        setters_taken=busy if shared.setup_crew else (),
    )


def _setters_free(setups: Iterable[Window]) -> list[int]:
    """When each setter is free again, if as few as possible do these setups."""
    ends: list[int] = []
    for start, end in sorted(setups):
        if free := [time for time in ends if time <= start]:
            ends.remove(max(free))
        ends.append(end)
    return ends


def overused(
    shared: Shared, setups: Mapping[str, SetupUnderWay], running: Sequence[PlacedBatch]
) -> Iterator[Finding]:
    """Warn where the machine table has a tool in more places than its count, or more setups than setters."""
    for tool, machines in shared.holders(on_the_floor(setups, running)).items():
        if len(machines) > shared.tools[tool]:
            message = (
                f"its count is {shared.tools[tool]:,}, but it is in use on {some(sorted(machines))}; "
                "what is under way is finished, and the rest keeps to the count"
            )
            yield Finding("warning", "tool", tool, "count", message)
    busy = sorted(name for name, setup in setups.items() if setup.seconds)
    if shared.setup_crew and len(busy) > shared.setup_crew:
        message = (
            f"setup_crew is {shared.setup_crew:,}, but setups are under way on {some(busy)}; "
            "they are finished, and the rest keeps to the crew"
        )
        yield Finding("warning", "machine", None, "next_product", message)
