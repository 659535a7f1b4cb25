"""From a snapshot to the week's Problem, with all else that its Plan will need."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, astuple, dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from sassched._errors import InputError, SasschedError
from sassched._spelling import loosely
from sassched.problem import Lot, Problem, Sequences, limits, values
from sassched.problem.objective import Target
from sassched.problem.schedule import Order
from sassched.shop.build.assembly import assemble
from sassched.shop.build.calendars import Calendars
from sassched.shop.build.checked import Shop
from sassched.shop.build.firm import with_firm_lots, with_firm_starts
from sassched.shop.build.fixed import PlacedBatch, SetupUnderWay, lots_after, machines_after, running_jobs
from sassched.shop.build.horizon import early_lots
from sassched.shop.build.obstacles import coming_obstacles, obstacle, where_it_fits
from sassched.shop.build.resources import Shared, overused, with_resources_taken
from sassched.shop.build.setups_under_way import machines_set_up, setups_under_way, with_lots_set_up
from sassched.shop.build.started import with_started
from sassched.shop.build.stopped import StoppedMachine, stopped_machines
from sassched.shop.inputs import checks
from sassched.shop.inputs.cells import DAY, FAR, YEARS, records
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.lots import LiveLot, live_lots
from sassched.shop.inputs.machines import MachineState, machine_states
from sassched.shop.inputs.near_ids import near_id_findings
from sassched.shop.inputs.products import checked_products, doubtful_names, families_of
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.inputs.tools import checked_tools
from sassched.shop.inputs.variability import Variability
from sassched.shop.inputs.working_hours import needless_overtime, shifts_meant_as_overtime


@dataclass(frozen=True, eq=False)
class Week:
    """The scheduling problem of one run, with all that is needed to turn its schedule into a plan.

    `problem` holds the jobs that the search may place; running and frozen jobs are in `fixed`. Times are
    whole seconds from `now`. The problem's down windows include the shifts only up to the time `reach`.
    """

    now: datetime
    timezone: ZoneInfo
    machines: tuple[MachineState, ...]  # all of them, as the machine table has them
    problem: Problem
    lots: tuple[LiveLot, ...]  # each gets a forecast
    fixed: tuple[PlacedBatch, ...]  # in running order on each machine, ahead of the problem's batches
    unplanned: Mapping[str, str]  # reasons by lot id
    calendars: Calendars
    reach: int
    findings: tuple[Finding, ...]
    lots_later: int
    lots_on_hold: int
    variability: Variability
    targets: Mapping[str, Target] = field(default_factory=dict)  # by lot; empty under the plain objective
    setups_under_way: Mapping[str, SetupUnderWay] = field(default_factory=dict)  # by machine
    carried: Sequences | None = None  # in a rerun, where the old plan has the problem's jobs
    carried_order: Order = ()  # and the order in which they had tools and setters
    shared: Shared = field(default_factory=Shared)
    firm: Mapping[str, int] = field(default_factory=dict)  # by lot, the start of its next job if that is firm
    stopped: tuple[StoppedMachine, ...] = ()

    @cached_property
    def unbroken(self) -> frozenset[str]:
        """The ids of the lots whose jobs may not pause."""
        return frozenset(lot.id for lot in self.lots if lot.rules.unbroken)

    def target(self, lot: LiveLot) -> Target:
        """Return what the lot's cost depends on in this week."""
        return self.targets.get(lot.id) or Target(lot.id, lot.due, lot.weight)

    def at(self, seconds: int) -> datetime:
        """Return the instant that is `seconds` after `now`."""
        return self.now + timedelta(seconds=seconds)


def build_week(
    snapshot: Snapshot,
    *,
    timezone: ZoneInfo,
    horizon_days: float = 7,
    planned_early: Mapping[str, datetime] | None = None,
    setup_crew: int | None = None,
) -> Week:
    """Check the snapshot and build the Week of the open lots that are due within `horizon_days`.

    Later lots are added by the rule of `horizon.early_lots`; `planned_early` gives the due dates of those
    that the plan before had. A bad row becomes a finding, and only the lots or machines that depend on it are
    left out. `setup_crew` is how many setups may be under way at once.
    """
    snapshot = _in_whole_seconds(snapshot)
    findings = list(snapshot.findings)
    as_read, shop = _checked(snapshot, timezone, horizon_days, planned_early or {}, setup_crew, findings)
    lots, pins, job_times, calendars, fixed = (
        shop.lots,
        shop.pins,
        shop.job_times,
        shop.calendars,
        shop.running,
    )
    shared = shop.shared
    findings += overused(shared, shop.setups_under_way, fixed)
    of_week = [lot for lot in lots.values() if lot.standing == "week"]
    spellings = {loosely(product): product for product in sorted(job_times)}
    machines, left = machines_after(shop.machines, fixed), lots_after(lots, fixed)
    unplanned, to_plan = {}, []
    for lot in (left[lot.id] for lot in of_week):
        pinned, times = pins.get(lot.id, ()), job_times.get(lot.product, {})
        reason = lot.fault or (lot.jobs_left and obstacle(lot, pinned, times, machines, spellings, findings))
        if reason:
            unplanned[lot.id] = reason
        elif lot.jobs_left:
            only = [name for name in pinned if name in times and not machines[name].out] or None
            whole = Lot(
                lot.id,
                lot.product,
                lot.jobs_left,
                lot.due,
                release=lot.release,
                weight=lot.weight,
                machines=only,
                tool=lot.tool,
                **asdict(lot.rules),
            )
            if isinstance(fitted := where_it_fits(whole, times, machines, calendars), str):
                unplanned[lot.id] = fitted
                findings.append(Finding("warning", "lot", lot.id, "product", fitted))
            else:
                to_plan.append(fitted)

    for lot in lots.values():
        if lot.standing != "week" and not lot.fault:
            pinned, times = pins.get(lot.id, ()), job_times.get(lot.product, {})
            findings += coming_obstacles(lot, pinned, times, machines, spellings)

    working = [machine for machine in machines.values() if not machine.out]
    last_firm = max((shop.firm[lot.id].start for lot in to_plan if lot.id in shop.firm), default=0)
    problem, reach = assemble(
        to_plan,
        working,
        job_times,
        shop.setup_rules,
        shop.families,
        calendars,
        findings,
        shared.tools,
        last_firm,
    )
    problem = with_lots_set_up(problem, shop.setups_under_way, {})
    jobs = [job for job in fixed if job.running]
    problem = with_started(problem, [(j.lot, j.machine) for j in jobs], {j.machine: j.lot for j in jobs})
    problem = with_resources_taken(problem, shared, shop.setups_under_way, fixed)

    def shown(time: int) -> str:
        return f"{(snapshot.now + timedelta(seconds=min(time, FAR))).astimezone(timezone):%Y-%m-%d %H:%M}"

    problem, unkept = with_firm_starts(problem, shop, shown, findings)
    return Week(
        now=snapshot.now,
        timezone=timezone,
        machines=as_read,
        problem=problem,
        lots=tuple(of_week),
        fixed=tuple(fixed),
        unplanned=unplanned | unkept,
        calendars=calendars,
        reach=reach,
        findings=in_order(findings),
        lots_later=sum(lot.standing == "later" for lot in lots.values()),
        lots_on_hold=sum(lot.standing == "hold" for lot in lots.values()),
        variability=snapshot.variability,
        setups_under_way=shop.setups_under_way,
        shared=shared,
        firm={lot.id: lot.start for lot in problem.lots if lot.start is not None},
        stopped=stopped_machines(snapshot, shop),
    )


def lots_to_plan(
    snapshot: Snapshot,
    *,
    timezone: ZoneInfo,
    horizon_days: float = 7,
    planned_early: Mapping[str, datetime] | None = None,
    setup_crew: int | None = None,
) -> dict[str, LiveLot]:
    """Return by id the lots that `build_week` would give a forecast, without building their problem."""
    _, shop = _checked(
        _in_whole_seconds(snapshot), timezone, horizon_days, planned_early or {}, setup_crew, []
    )
    return {lot.id: lot for lot in shop.lots.values() if lot.standing == "week"}


def _in_whole_seconds(snapshot: Snapshot) -> Snapshot:
    return replace(snapshot, now=snapshot.now.astimezone(UTC).replace(microsecond=0))


def _checked(
    snapshot: Snapshot,
    timezone: ZoneInfo,
    horizon_days: float,
    planned_early: Mapping[str, datetime],
    setup_crew: int | None,
    findings: list[Finding],
) -> tuple[tuple[MachineState, ...], Shop]:
    """The machines as their table has them, and the checked inputs, in which early lots are the week's."""
    if not horizon_days >= 0:
        raise InputError(f"horizon_days must be 0 or more, not {horizon_days}")
    machines = machine_states(snapshot, findings)
    as_read = tuple(machines.values())
    tools = checked_tools(snapshot, findings)
    products = checked_products(snapshot, findings, tools)
    lots = live_lots(snapshot, horizon_days * DAY, findings, products)
    starts = checks.firm_starts(snapshot, lots, findings)
    lots = with_firm_lots(lots, starts)
    values.at_most(sum(lot.standing == "week" for lot in lots.values()), "lots in the week", limits.LOTS)
    if snapshot.machine.empty and any(lot.standing != "hold" for lot in lots.values()):
        raise SasschedError("there are open lots but the machine table is empty, so no plan was made")

    firm = {name: start for name, start in starts.items() if not isinstance(start, str)}
    pins = checks.pins(snapshot, machines, findings) | {name: [it.machine] for name, it in firm.items()}
    job_times: dict[str, dict[str, float]] = {}
    for row in records(checks.process_times(snapshot, machines, findings)):
        job_times.setdefault(row.product, {})[row.machine_id] = (
            row.seconds if row.seconds % 1 else int(row.seconds)
        )
    findings += doubtful_names(snapshot, products, job_times)
    if not snapshot.first_release:
        findings += near_id_findings(snapshot)
    calendars = _calendars(snapshot, timezone, machines, findings)
    for machine in machines.values():
        if not machine.out and calendars.after(machine.id, machine.ready, 1) > FAR:
            machines[machine.id] = replace(machine, out=f"has downtime for the next {YEARS} years or more")

    running = running_jobs(machines, lots, job_times, calendars, findings)
    rules = checks.setup_rules(snapshot, machines, findings)
    shop = Shop(lots, machines, running, job_times, pins, rules, calendars, families_of(products))
    tool_of = {name: product.tool for name, product in products.items() if product.tool}
    shop = replace(shop, shared=Shared(tools.counts, tool_of, setup_crew), firm=firm)
    under_way = setups_under_way(shop, findings)
    shop = replace(shop, machines=machines_set_up(machines, under_way), setups_under_way=under_way)
    early = set() if snapshot.first_release else early_lots(shop, horizon_days * DAY, planned_early)
    taken_in = {name: replace(lots[name], standing="week") for name in early}
    return as_read, replace(shop, lots=lots | taken_in)


def _calendars(
    snapshot: Snapshot, timezone: ZoneInfo, machines: Collection[str], findings: list[Finding]
) -> Calendars:
    shifts = checks.shifts(snapshot, machines, findings)
    downtimes = checks.downtimes(snapshot, machines, findings)
    overtimes = checks.overtimes(snapshot, machines, findings)
    calendars = Calendars(snapshot.now, timezone, shifts, downtimes, overtimes, snapshot.stops)
    if not snapshot.first_release:
        findings += shifts_meant_as_overtime(shifts)
    findings += needless_overtime(
        overtimes, [name for name in machines if calendars.pattern(name)], snapshot.now
    )
    return calendars


def in_order(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Return the findings without repeats: errors first, then by table, row and column."""
    return tuple(sorted(set(findings), key=lambda finding: [part or "" for part in astuple(finding)]))
