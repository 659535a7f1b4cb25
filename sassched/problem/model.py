"""Lots, machines and the problem that they make. An invalid one cannot be constructed."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, MISSING, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sassched._errors import InputError
from sassched.problem import limits, values
from sassched.problem.calendar import Calendar, shared_calendar


@dataclass(frozen=True)
class Lot:
    """`quantity` identical jobs of one product. With `machines`, it runs only on those.

    With an `uncertainty`, about the standard deviation of its finish, its expected tardiness is minimised.

    `min_batch`, `batch_multiple` and `max_machines` limit how it is split; `machines_used` have run it
    already, and count towards the last. `lot_setup` is the least setup before a batch that follows another
    lot. An `unbroken` job is not started unless it can end before the machine's next pause.

    Each batch needs one unit of the `tool`. With a firm `start`, the lot's one machine runs it as one batch
    from exactly then.
    """

    id: str
    product: str
    quantity: int
    due: int
    _: KW_ONLY
    release: int = 0
    weight: float = 1
    machines: Sequence[str] | None = None
    uncertainty: float = 0
    min_batch: int = 1
    batch_multiple: int = 1
    max_machines: int | None = None
    machines_used: Sequence[str] = ()
    lot_setup: int = 0
    unbroken: bool = False
    tool: str | None = None
    start: int | None = None

    def __post_init__(self) -> None:
        place = f"lot {values.text(self.id, 'the id of a lot')}"
        for name, default, check in _LOT_CHECKS:
            if (value := getattr(self, name)) is not default:
                object.__setattr__(self, name, check(value, f"{place}: {name}"))
        if type(self.machines_used) is not tuple or self.machines_used:
            _keep(
                self, machines_used=tuple(dict.fromkeys(_names(self.machines_used, place, "machines_used")))
            )
        if self.machines is not None:
            _keep(self, machines=_names(self.machines, place, "machines"))
        if self.max_machines is not None and len(used := self.machines_used) >= self.max_machines:
            # It may run on no other.
            _keep(self, machines=tuple(it for it in used if self.machines is None or it in self.machines))


def _count(value: object, place: str) -> int:
    return values.whole(value, place, 1, limits.QUANTITY)


# Each field with its default, which needs no check.
_LOT_CHECKS = [
    (name, getattr(Lot, name, MISSING), check)
    for name, check in dict[str, Callable[[Any, str], object]](
        product=values.text,
        quantity=_count,
        due=values.instant,
        release=values.instant,
        weight=lambda value, place: values.number(value, place, 0, limits.WEIGHT),
        uncertainty=lambda value, place: values.number(value, place, 0, limits.INSTANT),
        min_batch=_count,
        batch_multiple=_count,
        lot_setup=lambda value, place: values.whole(value, place, 0, limits.DURATION),
        unbroken=values.switch,
        tool=values.text,
        start=values.instant,
        max_machines=_count,
    ).items()
]


@dataclass(frozen=True, eq=False)
class Machine:
    """One machine. `process`, `setup` (from, to) and `first_setup` are indexed like the products.

    A `process` of None means not qualified; a job's time may have a fraction. `first_setup` applies if the
    machine holds no `product`. `lot` is the one that it ran last, which needs no `lot_setup` to go on.
    It holds one unit of `tool` until it is `ready`, and keeps that without a gap if its first batch uses it.
    """

    id: str
    process: Sequence[float | None]
    _: KW_ONLY
    setup: Sequence[Sequence[int]] | NDArray[np.integer[Any]] | None = None
    first_setup: Sequence[int] | None = None
    ready: int = 0
    product: str | None = None
    down: Sequence[tuple[int, int]] = ()
    lot: str | None = None
    tool: str | None = None

    def __post_init__(self) -> None:
        place = f"machine {values.text(self.id, 'the id of a machine')}"
        process = values.job_times(self.process, f"{place}: process")
        windows = values.listed(self.down, f"{place}: down")
        values.at_most(len(windows), f"down windows of {place}", limits.DOWN_WINDOWS)
        _keep(
            self,
            process=process,
            ready=values.instant(self.ready, f"{place}: ready"),
            down=values.windows(windows, f"{place}: down"),
        )
        if self.setup is not None:
            _keep(self, setup=values.setup_matrix(self.setup, f"{place}: setup"))
        if self.first_setup is not None:
            first_setup = tuple(
                values.whole(time, f"{place}: first_setup[{i}]", 0, limits.DURATION)
                for i, time in enumerate(values.listed(self.first_setup, f"{place}: first_setup"))
            )
            _keep(self, first_setup=first_setup)
        if self.product is not None:
            values.text(self.product, f"{place}: product")
        if self.lot is not None:
            values.text(self.lot, f"{place}: lot")
        if self.tool is not None:
            values.text(self.tool, f"{place}: tool")

    @cached_property
    def _calendar(self) -> Calendar:
        return shared_calendar(tuple(self.down))


@dataclass(frozen=True, eq=False)
class Problem:
    """Lots to be planned on machines, in whole time units.

    A unit of setup time costs `setup_weight`, as a unit of tardiness costs a lot's weight. For that price,
    each batch counts as a setup of `batch_overhead`. At 0, setups and splits only break ties.

    `tools` has the number of units of each tool, and `setup_crew` is how many setups may be under way at
    once. For each time in `tools_taken` and `setters_taken`, one unit or one setter is not free until then.
    """

    products: Sequence[str]
    machines: Sequence[Machine]
    lots: Sequence[Lot]
    _: KW_ONLY
    setup_weight: float = 0
    batch_overhead: int = 0
    tools: Mapping[str, int] = field(default_factory=dict)
    setup_crew: int | None = None
    tools_taken: Mapping[str, Sequence[int]] = field(default_factory=dict)
    setters_taken: Sequence[int] = ()

    def __post_init__(self) -> None:
        values.at_most(len(values.listed(self.products, "products")), "products", limits.PRODUCTS)
        values.at_most(len(self.machines), "machines", limits.MACHINES)
        values.at_most(len(self.lots), "lots", limits.LOTS)
        _keep(
            self,
            products=tuple(values.text(name, f"products[{i}]") for i, name in enumerate(self.products)),
            machines=tuple(self.machines),
            lots=tuple(self.lots),
            setup_weight=values.number(self.setup_weight, "setup_weight", 0, limits.WEIGHT),
            batch_overhead=values.whole(self.batch_overhead, "batch_overhead", 0, limits.DURATION),
        )
        _check_unique("product", self.products)
        _check_unique("machine", (machine.id for machine in self.machines))
        _check_unique("lot", (lot.id for lot in self.lots))
        _check_machines(self)
        _check_lots(self)
        _check_resources(self)

    @cached_property
    def _product_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.products)}

    @cached_property
    def _has_rules(self) -> bool:
        ruled = (
            it.lot_setup or it.unbroken or it.max_machines or it.min_batch * it.batch_multiple > 1
            for it in self.lots
        )
        return any(ruled) or any(float in map(type, machine.process) for machine in self.machines)


def has_rules(problem: Problem) -> bool:
    """Whether any lot has a limit on splitting, a lot setup or unbroken jobs, or any job time a fraction."""
    return problem._has_rules


def calendar_of(machine: Machine) -> Calendar:
    return machine._calendar


def product_number(problem: Problem, product: str) -> int:
    return problem._product_numbers[product]


def job_time(problem: Problem, machine: Machine, lot: Lot) -> float | None:
    """The time of one of the lot's jobs on the machine, or None if it may not run there."""
    if lot.machines is not None and machine.id not in lot.machines:
        return None
    return machine.process[problem._product_numbers[lot.product]]


def machines_for(problem: Problem, lot: Lot) -> list[Machine]:
    """The machines that the lot may run on."""
    product, named = product_number(problem, lot.product), lot.machines and set(lot.machines)
    return [it for it in problem.machines if it.process[product] and (named is None or it.id in named)]


def setup_time(problem: Problem, machine: Machine, held: str | None, product: str) -> int:
    """The time to change the machine over from the product that it holds, if any."""
    numbers = problem._product_numbers
    if held is None:
        return 0 if machine.first_setup is None else machine.first_setup[numbers[product]]
    return 0 if machine.setup is None else int(machine.setup[numbers[held]][numbers[product]])


def _keep(frozen: object, **checked: object) -> None:
    for name, value in checked.items():
        object.__setattr__(frozen, name, value)


def _names(machines: object, place: str, key: str) -> tuple[str, ...]:
    names = values.listed(machines, f"{place}: {key}")
    if all(type(name) is str and name for name in names):
        return tuple(names)
    return tuple(values.text(name, f"{place}: a machine") for name in names)


def _check_unique(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{kind} {name} is listed {count} times")


def _check_machines(problem: Problem) -> None:
    products = len(problem.products)
    for machine in problem.machines:
        for name in ("process", "setup", "first_setup"):
            entries = getattr(machine, name)
            if entries is not None and len(entries) != products:
                raise InputError(
                    f"machine {machine.id}: {name} has {len(entries)} entries for {products} products"
                )
        if machine.product is not None and machine.product not in problem._product_numbers:
            raise InputError(f"machine {machine.id}: its product {machine.product} is not in products")
    matrices = {id(machine.setup) for machine in problem.machines if machine.setup is not None}
    values.at_most(len(matrices) * products**2, "setup cells", limits.SETUP_CELLS)
    windows = sum(len(machine.down) for machine in problem.machines)
    values.at_most(windows, "down windows", limits.DOWN_WINDOWS)


def _check_lots(problem: Problem) -> None:
    machines = {machine.id: machine for machine in problem.machines}
    by_product = zip(*(machine.process for machine in problem.machines), strict=True)
    slowest = {number: max(filter(None, times), default=0) for number, times in enumerate(by_product)}
    work = 0.0
    for lot in problem.lots:
        if lot.product not in problem._product_numbers:
            raise InputError(f"lot {lot.id}: its product {lot.product} is not in products")
        time = slowest.get(product_number(problem, lot.product))
        if not time:
            raise InputError(f"lot {lot.id}: no machine is qualified for its product {lot.product}")
        if lot.machines is not None:
            if unknown := [name for name in lot.machines if name not in machines]:
                raise InputError(f"lot {lot.id}: there is no machine {unknown[0]}")
            if not any(job_time(problem, machines[name], lot) for name in lot.machines):
                raise InputError(f"lot {lot.id}: none of its machines is qualified for {lot.product}")
        if lot.start is not None and (able := len(machines_for(problem, lot))) > 1:
            raise InputError(f"lot {lot.id}: a firm start needs one machine, but it may run on {able}")
        work += lot.quantity * time
    values.at_most(round(work), "time units of work", limits.TOTAL_WORK)


def _check_resources(problem: Problem) -> None:
    tools = values.named(problem.tools, "tools")
    taken = values.named(problem.tools_taken, "tools_taken")
    values.at_most(len(tools), "tools", limits.TOOLS)
    _keep(
        problem,
        tools={name: values.whole(n, f"tools: {name}", 1, limits.QUANTITY) for name, n in tools.items()},
        tools_taken={name: values.instants(times, f"tools_taken: {name}") for name, times in taken.items()},
        setters_taken=values.instants(problem.setters_taken, "setters_taken"),
    )
    if problem.setup_crew is not None:
        _keep(problem, setup_crew=values.whole(problem.setup_crew, "setup_crew", 1, limits.QUANTITY))
    users = [(f"lot {lot.id}", lot.tool) for lot in problem.lots if lot.tool]
    users += [(f"machine {machine.id}", machine.tool) for machine in problem.machines if machine.tool]
    for place, tool in [*users, *(("tools_taken", name) for name in taken)]:
        if tool not in tools:
            raise InputError(f"{place}: its tool {tool} is not in tools")
