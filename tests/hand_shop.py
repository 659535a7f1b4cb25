"""One tiny shop whose plan can be worked out by hand."""

from datetime import UTC, datetime, timedelta

from sassched.shop.inputs.snapshot import snapshot_of

NOW = datetime(2027, 3, 1, 8, tzinfo=UTC)  # a Monday

# The only best plan, as (machine, position, lot, quantity, setup start, start, end) in minutes from now.
BEST_ASSIGNMENTS = [
    ("M1", 1, "L1", 1, -10, -10, 20),
    ("M1", 2, "L1", 2, 20, 20, 80),
    ("M2", 1, "L2", 2, 0, 15, 125),
]
# Its forecasts, as lot: (state, finish, tardiness) in minutes.
BEST_FORECASTS = {"L1": ("on_time", 80, 0), "L2": ("late", 125, 25), "L3": ("unplanned", None, None)}
# Its batches without the running job, as `problem.timed` takes them.
BEST_SEQUENCES = {"M1": [("L1", 2)], "M2": [("L2", 2)]}


def hand_shop(now=NOW):
    """Two machines and five lots. Times are minutes from `now`; there are no shifts.

    M1 makes only A, 30 a job, and started a job of L1 at -10. M2 makes A in 60 and B in 40, holds A, and
    is down from 60 to 90. A change from A to B takes 15, any other 20.

    L1: 4 of A, 1 done, due 90. The running job ends at 20 and the other two on M1 at 80: on time.
        Giving one to M2 would delay L2.
    L2: 2 of B, due 100, weight 2. Only M2 can: setup 0 to 15, 45 of work until 60, the other 35 from
        90 to 125. It is 25 late, 50 weighted.
    L3: 1 of C, which no machine makes: unplanned.
    L4 is due in 10 days and left for later. L5 is on hold.
    """

    def at(minutes):
        return now + timedelta(minutes=minutes)

    return snapshot_of(
        now,
        machine=[
            {"machine_id": "M1", "current_product": "A", "current_lot_id": "L1", "job_started_at": at(-10)},
            {"machine_id": "M2", "current_product": "A"},
        ],
        lot=[
            {"lot_id": "L1", "product": "A", "quantity": 4, "quantity_done": 1, "due_at": at(90)},
            {"lot_id": "L2", "product": "B", "quantity": 2, "due_at": at(100), "weight": 2},
            {"lot_id": "L3", "product": "C", "quantity": 1, "due_at": at(200)},
            {"lot_id": "L4", "product": "A", "quantity": 5, "due_at": at(10 * 24 * 60)},
            {"lot_id": "L5", "product": "B", "quantity": 5, "due_at": at(300), "status": "hold"},
        ],
        process_time=[
            {"machine_id": "M1", "product": "A", "minutes": 30},
            {"machine_id": "M2", "product": "A", "minutes": 60},
            {"machine_id": "M2", "product": "B", "minutes": 40},
        ],
        setup_time=[{"from_product": "A", "to_product": "B", "minutes": 15}, {"minutes": 20}],
        downtime=[{"machine_id": "M2", "starts_at": at(60), "ends_at": at(90), "reason": "Blade check"}],
    )
