"""Generated weeks with shifts and releases, equally tight at every size."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from sassched.problem import Calendar, Problem
from sassched.problem.generate import JOB_MINUTES, SETUP_MINUTES, paper_week
from sassched.shop.inputs.snapshot import Snapshot, snapshot_of

DAY = 24 * 60
SHIFTS = 16 * 60  # from 06:00 to 22:00, Monday to Saturday
SERVICE = 4 * 60
MONDAY_MORNING = datetime(2027, 1, 4, 6, tzinfo=UTC)


def shift_week(
    lots: int = 50, machines: int = 10, seed: int = 0, *, lot_size: int = 20, products: int | None = None
) -> Problem:
    """The paper's week with its due dates read as working time, in minutes from Monday 06:00.

    Half the lots are released later, within the first half of the working time to their due date.
    Every fifth machine stops once for a service.
    """
    week = paper_week(lots, lot_size, machines, seed=seed, products=products)
    rng = np.random.default_rng([seed, 1])
    last_due = max(1, *(lot.due for lot in week.lots))
    longest = lot_size * JOB_MINUTES[1] + SETUP_MINUTES[1]
    days = 7 + 3 * longest * (lots // machines + 1) // SHIFTS  # far past the end of any sensible plan
    closed = [(day * DAY + (0 if day % 7 == 6 else SHIFTS), (day + 1) * DAY) for day in range(days)]
    calendar = Calendar(closed)

    def service() -> tuple[int, int]:
        start = calendar.after(0, int(rng.integers(last_due)))
        return start, calendar.after(start, SERVICE)

    def release(due: int) -> int:
        return calendar.after(0, int(rng.uniform(0, max(0, due) / 2))) if rng.random() < 0.5 else 0

    return Problem(
        week.products,
        [replace(m, down=closed if n % 5 else [*closed, service()]) for n, m in enumerate(week.machines)],
        [replace(lot, due=calendar.after(0, max(0, lot.due)), release=release(lot.due)) for lot in week.lots],
    )


def centre_weeks(centres: int = 20, seed: int = 0, lots: int = 50, machines: int = 10) -> list[Problem]:
    """The paper's week for each centre. They make the same products, but no lot leaves its centre."""
    weeks = []
    for centre in range(centres):
        week = paper_week(lots, machines=machines, seed=seed * centres + centre)
        own = [replace(machine, id=f"C{centre + 1}{machine.id}") for machine in week.machines]
        names = [machine.id for machine in own]
        orders = [replace(lot, id=f"C{centre + 1}{lot.id}", machines=names) for lot in week.lots]
        weeks.append(Problem(week.products, own, orders))
    return weeks


def linked_plant(weeks: list[Problem], links: int = 1) -> Problem:
    """The centres as one problem, in which `links` lots of each may also run on one machine of the next."""
    lots = []
    for week, following in zip(weeks, [*weeks[1:], weeks[0]], strict=True):
        for number, lot in enumerate(week.lots):
            further = [following.machines[number % len(following.machines)].id] if number < links else []
            lots.append(replace(lot, machines=[*(lot.machines or ()), *further]))
    return Problem(weeks[0].products, [machine for week in weeks for machine in week.machines], lots)


def with_tools(week: Problem, setters: int = 1) -> Problem:
    """The week with so many setters and a tool for each product: two of every third, and one of the others.

    Each machine holds a product at the outset, so that its first batch needs a setter too.
    """
    products = week.products
    return replace(
        week,
        machines=[replace(it, product=products[n % len(products)]) for n, it in enumerate(week.machines)],
        lots=[replace(lot, tool=lot.product) for lot in week.lots],
        tools={name: 1 if number % 3 else 2 for number, name in enumerate(products)},
        setup_crew=setters,
    )


def large_week(kind: str, lots: int, machines: int) -> Problem:
    """A week with `shifts` and 20 products; or one that also has 200 `products`, `rules` or `tools`.

    With `rules`, every lot has limits on splitting and a lot setup, and a third may not pause.
    """
    if kind == "products":  # the machines share a setup matrix, or 1,000 would be past the limit
        week, drawn = shift_week(lots, machines, products=1), paper_week(lots, products=200)
        times = np.random.default_rng(0).integers(*JOB_MINUTES, (machines, 200), endpoint=True).tolist()
        setup = drawn.machines[0].setup
        return Problem(
            drawn.products,
            [replace(it, process=own, setup=setup) for it, own in zip(week.machines, times, strict=True)],
            [replace(lot, product=other.product) for lot, other in zip(week.lots, drawn.lots, strict=True)],
        )
    week = shift_week(lots, machines, products=20)
    if kind == "rules":
        limited = (replace(lot, min_batch=4, max_machines=2, lot_setup=10) for lot in week.lots)
        return replace(week, lots=[replace(lot, unbroken=not n % 3) for n, lot in enumerate(limited)])
    return with_tools(week, 1 + machines // 16) if kind == "tools" else week


def plant_snapshot(lots: int = 5000, machines: int = 200, products: int = 200, seed: int = 0) -> Snapshot:
    """The input tables of a plant with about a week and a half of work, all due within the week.

    Every machine makes every product. Each pair of products has a setup rule, and each machine has rules of
    its own for changing to five products, so that no two machines share a setup matrix.
    """
    rng = np.random.default_rng(seed)
    names, kinds = [f"M{n + 1}" for n in range(machines)], [f"P{n + 1}" for n in range(products)]
    lot_size = max(1, round(9 * SHIFTS * machines / lots / JOB_MINUTES[0]))

    def minutes(bounds: tuple[int, int]) -> int:
        return int(rng.integers(*bounds, endpoint=True))

    def lot(number: int) -> dict[str, object]:
        due = int(rng.integers(DAY // 2, 6 * DAY))
        return {
            "lot_id": f"L{number + 1}",
            "product": kinds[number % products],
            "quantity": int(rng.integers((lot_size + 1) // 2, lot_size + lot_size // 2, endpoint=True)),
            "due_at": MONDAY_MORNING + timedelta(minutes=due),
            "release_at": MONDAY_MORNING + timedelta(minutes=due // 3) if rng.random() < 0.5 else None,
            "weight": int(rng.choice([1, 1, 2, 3])),
        }

    changes = [{"from_product": held, "to_product": to} for held in kinds for to in kinds if held != to]
    changes += [
        {"machine_id": name, "to_product": kinds[to]}
        for name in names
        for to in rng.permutation(products)[:5]
    ]
    return snapshot_of(
        MONDAY_MORNING,
        machine=[{"machine_id": m, "current_product": kinds[n % products]} for n, m in enumerate(names)],
        lot=map(lot, range(lots)),
        process_time=[
            {"machine_id": m, "product": p, "minutes": minutes(JOB_MINUTES)} for m in names for p in kinds
        ],
        setup_time=[{**change, "minutes": minutes(SETUP_MINUTES)} for change in changes],
        shift=[{"weekday": day, "start_time": 6 * 3600, "end_time": 22 * 3600} for day in range(1, 7)],
    )
