"""Lots that can be planned and machines that can work, put together as a Problem."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sassched.problem import Lot, Machine, Problem, limits, values
from sassched.problem.splitting import further_machines, is_limited, smallest_batch
from sassched.shop.build.calendars import WEEK, Calendars, Pattern
from sassched.shop.build.setups import Setups, machine_setups
from sassched.shop.build.stretches import jobs_a_week, weekly_stretches
from sassched.shop.inputs.cells import FAR
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.machines import MachineState

_LEAST_REACH = 2 * WEEK
_MOST_SHIFTS = 100_000  # unrolled for the search, over all machines


def assemble(
    lots: Sequence[Lot],
    machines: Sequence[MachineState],
    job_times: Mapping[str, Mapping[str, float]],
    setup_rules: pd.DataFrame,
    families: Mapping[str, str],
    calendars: Calendars,
    findings: list[Finding],
    tools: Mapping[str, int],
    last_firm_start: int,
) -> tuple[Problem, int]:
    """Build the Problem from the plannable lots and the working machines, and add warnings to `findings`.

    `job_times` is in seconds, by product and then machine, and `families` is by product. `tools` are the
    counts by tool. Returns the problem and its reach, which lies past the `last_firm_start`:
    the time up to which the weekly shifts are written out as down windows.
    """
    products = sorted({lot.product for lot in lots} | {m.product for m in machines if m.product})
    values.at_most(len(products), "products", limits.PRODUCTS)
    seconds = np.zeros((len(machines), len(products)))  # 0: not qualified
    for number, product in enumerate(products):
        times = job_times.get(product, {})
        seconds[:, number] = [times.get(machine.id, 0) for machine in machines]

    makes, run_share, lot_share = _shares(lots, machines, products, seconds, calendars)
    setups = machine_setups(setup_rules, products, families, machines, makes, findings)
    loads = [run_share[i] + lot_share[i] * _longest(setups[m.id]) for i, m in enumerate(machines)]
    tool_load = _tool_load(lots, job_times, tools)
    loads = [load and load + tool_load for load in loads]
    since = max(
        [
            0,
            last_firm_start,
            *(lot.release for lot in lots),
            *_overtime_relied_on(lots, machines, job_times, calendars),
        ]
    )
    reach = _reach(machines, loads, since, calendars)
    built = [
        Machine(
            machine.id,
            [time if time % 1 else int(time) or None for time in process],
            setup=setups[machine.id].matrix,
            first_setup=setups[machine.id].first,
            ready=machine.ready,
            product=machine.product,
            down=calendars.down(machine.id, 0, reach),
        )
        for machine, process in zip(machines, seconds.tolist(), strict=True)
    ]
    return Problem(products, built, lots, tools={it.tool: tools[it.tool] for it in lots if it.tool}), reach


def _tool_load(
    lots: Sequence[Lot], job_times: Mapping[str, Mapping[str, float]], tools: Mapping[str, int]
) -> float:
    """The least working seconds of one unit of the busiest tool, for which any machine may have to wait."""
    loads = dict.fromkeys(tools, 0.0)
    for lot in lots:
        if lot.tool:
            loads[lot.tool] += lot.quantity * min(job_times[lot.product].values()) / tools[lot.tool]
    return max(loads.values(), default=0)


def _shares(
    lots: Sequence[Lot],
    machines: Sequence[MachineState],
    products: Sequence[str],
    seconds: NDArray[np.float64],
    calendars: Calendars,
) -> tuple[NDArray[np.bool_], NDArray[np.float64], NDArray[np.float64]]:
    """Estimate the machines' load, as if every lot were split over all its machines in proportion to speed.

    `seconds` is the job time by [machine, product], or 0 if not qualified. Returns whether each machine may
    get each product, each machine's run time, and its number of lots. The run time includes lot setups, the
    waits of unbroken jobs, and the longest batch of a lot that may not be split so widely.
    """
    rows = {machine.id: row for row, machine in enumerate(machines)}
    columns = {product: column for column, product in enumerate(products)}
    makes = np.zeros(seconds.shape, np.bool_)
    run_share, lot_share = np.zeros(len(machines)), np.zeros(len(machines))
    longest_batch = np.zeros(len(machines))
    for lot in lots:
        column = columns[lot.product]
        own = [rows[name] for name in lot.machines] if lot.machines else np.flatnonzero(seconds[:, column])
        makes[own, column] = True
        each = seconds[own, column]
        if lot.unbroken:
            patterns = (calendars.pattern(machines[int(row)].id) for row in own)
            each = np.array([_with_waits(*pair) for pair in zip(patterns, each, strict=True)])
        run_share[own] += lot.quantity / (1 / each).sum() + lot.lot_setup / len(own)
        most = max(1, min(further_machines(lot), lot.quantity // smallest_batch(lot)))
        if is_limited(lot) and most < len(own):
            longest_batch[own] = np.maximum(longest_batch[own], lot.quantity * each / most)
        lot_share[own] += 1 / len(own)
    return makes, run_share + longest_batch, lot_share


def _with_waits(pattern: Pattern, each: float) -> float:
    """The working time that an unbroken job takes up on average, with the ends of stretches left unused."""
    stretches = weekly_stretches(pattern)
    return sum(stretches) / jobs if stretches and (jobs := jobs_a_week(pattern, each)) else each


def _overtime_relied_on(
    lots: Sequence[Lot],
    machines: Sequence[MachineState],
    job_times: Mapping[str, Mapping[str, float]],
    calendars: Calendars,
) -> Iterator[int]:
    """Yield the due dates and the ends of overtime, wherever a lot's unbroken jobs fit into overtime only.

    Past the reach, any job seems to fit. So the reach must lie behind both, where the lot is very late.
    """
    for lot in (lot for lot in lots if lot.unbroken):
        times = job_times[lot.product]
        for name in lot.machines or (machine.id for machine in machines if machine.id in times):
            if not jobs_a_week(calendars.pattern(name), times[name]):
                yield max([lot.due, *(end for _, end in calendars.overtime(name))])


def _longest(setups: Setups) -> int:
    return 0 if setups.matrix is None else int(setups.matrix.max(initial=0))


def _reach(machines: Sequence[MachineState], loads: Sequence[float], since: int, calendars: Calendars) -> int:
    """Return the time up to which shifts are unrolled for the search, in seconds from now.

    It lets each machine do twice its estimated load (`loads`), starting at `since`. A
    bound for every possible schedule would be years of shifts. This one only guides the search: `make_plan`
    unrolls further for a schedule that passes it.
    """
    shifts_a_week = sum(len(calendars.pattern(machine.id)) for machine in machines)
    if not shifts_a_week:
        return FAR
    ends = (
        calendars.after(machine.id, max(machine.ready, since), int(2 * load))
        for machine, load in zip(machines, loads, strict=True)
        if load
    )
    wanted = max((end for end in ends if end <= FAR), default=0) + WEEK
    return max(_LEAST_REACH, min(wanted, _MOST_SHIFTS // shifts_a_week * WEEK, FAR))
