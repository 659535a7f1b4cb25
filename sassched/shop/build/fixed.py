"""What is fixed at the head of a machine before the search starts: a running job, or a setup."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from sassched.problem.timing import run_time
from sassched.shop.build.calendars import Calendars, Window
from sassched.shop.inputs.cells import FAR, YEARS
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.lots import LiveLot
from sassched.shop.inputs.machines import MachineState

CLOCK_SKEW = 60  # a start this little after now is no cause for a warning


@dataclass(frozen=True)
class PlacedBatch:
    """A batch with its place and times settled, in seconds from now."""

    machine: str
    lot: str
    product: str
    quantity: int
    setup_start: int
    start: int
    end: int
    setup_seconds: int
    run_seconds: int
    running: bool = False
    idle: tuple[Window, ...] = ()  # between its start and end, while an unbroken job waits for a pause to end


@dataclass(frozen=True)
class SetupUnderWay:
    """The rest of a setup for `product`: `seconds` of work from `resumes` to `end`, in seconds from now.

    All three are 0 if the setup should be over by now.
    """

    product: str
    resumes: int
    end: int
    seconds: int

    def is_shown_by(self, product: str, setup_start: int) -> bool:
        """Whether a machine's first batch, with this product and start of its setup, includes it."""
        return bool(self.seconds) and (product, setup_start) == (self.product, self.resumes)


def running_jobs(
    machines: Mapping[str, MachineState],
    lots: Mapping[str, LiveLot],
    job_times: Mapping[str, Mapping[str, float]],
    calendars: Calendars,
    findings: list[Finding],
) -> list[PlacedBatch]:
    """Return a one-job batch for each job that a working machine is running now.

    `job_times` is in seconds, by product and then machine. A machine row that contradicts the other inputs
    adds a warning to `findings`, which says what is assumed instead.
    """

    def warn(machine: MachineState, column: str, message: str) -> None:
        findings.append(Finding("warning", "machine", machine.id, column, message))

    jobs = []
    taken: Counter[str] = Counter()
    # When more machines claim a lot than it has jobs, the oldest claims are the likeliest to be stale.
    for machine in sorted(machines.values(), key=lambda machine: -(machine.job_started or 0)):
        if machine.out or machine.running_lot is None:
            continue
        lot = lots.get(machine.running_lot)
        if lot is None or taken[lot.id] >= lot.jobs_left:
            why = "is finished, cancelled or unknown" if lot is None else "has no job left for it"
            warn(machine, "current_lot_id", f"lot {machine.running_lot} {why}; the machine counts as free")
            continue
        if not (times := job_times.get(lot.product)):
            warn(
                machine,
                "current_lot_id",
                f"no job time is known for lot {lot.id}; the machine counts as free",
            )
            continue
        if machine.id not in times:
            message = f"it runs lot {lot.id} but has no job time for {lot.product}; the slowest known is used"
            warn(machine, "current_lot_id", message)
        start = machine.job_started
        if start is None or not -FAR <= start <= CLOCK_SKEW:
            message = f"the start of its job is empty, in the future or over {YEARS} years ago; now is used"
            warn(machine, "job_started_at", message)
            start = 0
        start, seconds = min(start, 0), run_time(times.get(machine.id) or max(times.values()), 1)
        if (end := max(0, calendars.after(machine.id, start, seconds))) > FAR:
            warn(machine, "current_lot_id", f"its job of lot {lot.id} would never end, and is planned again")
            continue
        if machine.product not in (None, lot.product):
            message = f"it holds {machine.product} but runs lot {lot.id}; it counts as holding {lot.product}"
            warn(machine, "current_product", message)
        taken[lot.id] += 1
        jobs.append(PlacedBatch(machine.id, lot.id, lot.product, 1, start, start, end, 0, seconds, True))
    return jobs


def machines_after(
    machines: Mapping[str, MachineState], fixed: Iterable[PlacedBatch]
) -> dict[str, MachineState]:
    """Return the machines with the ready time and product that they have after their `fixed` batches.

    `fixed` must be in running order on each machine.
    """
    after = dict(machines)
    for batch in fixed:
        after[batch.machine] = replace(after[batch.machine], ready=batch.end, product=batch.product)
    return after


def lots_after(lots: Mapping[str, LiveLot], fixed: Iterable[PlacedBatch]) -> dict[str, LiveLot]:
    """Return the lots without the jobs in `fixed`, and due no earlier than those jobs end.

    A lot cannot finish before its fixed batches do. Lateness up to then is the same in every plan, so moving
    the due date there changes each plan's cost by the same amount.
    """
    after = dict(lots)
    for batch in fixed:
        lot = after[batch.lot]
        after[lot.id] = replace(lot, jobs_left=lot.jobs_left - batch.quantity, due=max(lot.due, batch.end))
    return after
