"""Setups that have begun. Each is finished whatever the plan, and only its rest takes time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sassched.problem import Calendar, Problem
from sassched.problem.model import job_time
from sassched.shop.build.checked import Shop
from sassched.shop.build.fixed import CLOCK_SKEW, SetupUnderWay
from sassched.shop.build.setups import machine_setups
from sassched.shop.inputs.cells import FAR, YEARS
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.machines import MachineState


def setups_under_way(shop: Shop, findings: list[Finding]) -> dict[str, SetupUnderWay]:
    """Return, by machine, the rest of the setup that each working machine is in.

    A row that contradicts itself or other inputs adds a warning to `findings`, which says what is assumed.
    """

    def warn(machine: MachineState, column: str, message: str) -> None:
        findings.append(Finding("warning", "machine", machine.id, column, message))

    running = {job.machine: job.lot for job in shop.running}
    setups = {}
    for machine in shop.machines.values():
        if machine.out or (product := machine.next_product) is None:
            continue
        if machine.id in running:
            message = f"it runs lot {running[machine.id]}, so its setup for {product} does not count"
            warn(machine, "next_product", message)
            continue
        if machine.id not in shop.job_times.get(product, {}):
            warn(machine, "next_product", f"it is being set up for {product}, but has no job time for it")
        start = machine.setup_started
        if start is None or not -FAR <= start <= CLOCK_SKEW:
            message = f"the start of its setup is empty, in the future or over {YEARS} years ago; now is used"
            warn(machine, "setup_started_at", message)
            start = 0
        end = shop.calendars.after(machine.id, min(start, 0), _length(shop, machine, product, findings))
        if end > FAR:
            warn(machine, "next_product", f"its setup for {product} would never end, and does not count")
        elif end <= 0:
            setups[machine.id] = SetupUnderWay(product, 0, 0, 0)
        else:
            calendar = Calendar(shop.calendars.down(machine.id, 0, end))
            setups[machine.id] = SetupUnderWay(
                product, calendar.next_working(0), end, calendar.working_between(0, end)
            )
    return setups


def machines_set_up(
    machines: Mapping[str, MachineState], setups: Mapping[str, SetupUnderWay]
) -> dict[str, MachineState]:
    """Return the machines with the ready time and product that they have after these setups."""
    after = {
        name: replace(machines[name], ready=each.end, product=each.product) for name, each in setups.items()
    }
    return {**machines, **after}


def with_lots_set_up(
    problem: Problem, setups: Mapping[str, SetupUnderWay], firsts: Mapping[str, str]
) -> Problem:
    """Return the problem in which each setup under way is also the lot setup of one lot of its product.

    The machine table does not say which. It is the one that `firsts` names for the machine, else the one due
    first. Lots that no other setup serves are preferred.
    """
    served: dict[str, str] = {}
    for machine in (machine for machine in problem.machines if machine.id in setups):
        lots = [
            (lot.id != firsts.get(machine.id), lot.id in served.values(), lot.due, lot.id)
            for lot in problem.lots
            if lot.lot_setup and lot.product == machine.product and job_time(problem, machine, lot)
        ]
        if lots:
            served[machine.id] = min(lots)[-1]
    if not served:
        return problem
    return replace(problem, machines=[replace(m, lot=served.get(m.id, m.lot)) for m in problem.machines])


def _length(shop: Shop, machine: MachineState, product: str, findings: list[Finding]) -> int:
    """The working seconds of the machine's whole setup for `product`, by the rules and the lot setup."""
    least = max((lot.rules.lot_setup for lot in shop.lots.values() if lot.product == product), default=0)
    products: Sequence[str] = list(dict.fromkeys([product, machine.product or product]))
    makes = np.array([[each == product for each in products]])
    setups = machine_setups(shop.setup_rules, products, shop.families, [machine], makes, findings)[machine.id]
    if setups.matrix is None or setups.first is None:
        return least
    return max(least, int(setups.matrix[-1, 0]) if machine.product else setups.first[0])
