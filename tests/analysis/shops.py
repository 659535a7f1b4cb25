"""Small random shops with every rule in play, and any plan of them."""

from datetime import UTC

from sassched.problem import timed
from sassched.problem.model import job_time
from sassched.shop.build.week import build_week
from sassched.shop.inputs.snapshot import snapshot_of
from sassched.shop.plan.making import make_plan
from tests.hand_shop import NOW
from tests.shop.building import at, down, job, lot, machine, rule, running, shifts


def random_shop(rng, lots=5, jobs=4):
    def state(name):
        held = {"current_product": rng.choice([None, *"ABC"])}
        return rng.choice(
            [
                machine(name, **held),
                machine(name, status="down", down_until=at(rng.randint(1, 200)), **held),
                running(name, f"L{rng.randrange(lots)}", -rng.randint(0, 60)),
            ]
        )

    start = rng.randint(-50, 200)
    snapshot = snapshot_of(
        NOW,
        machine=[state("M1"), state("M2")],
        lot=[
            lot(
                f"L{n}",
                rng.choice("ABC"),
                rng.randint(1, jobs),
                rng.randint(-60, 600),
                release_at=at(rng.choice([0, 0, rng.randint(1, 400)])),
            )
            for n in range(lots)
        ],
        process_time=[job(m, p, rng.randint(20, 400) / 7) for m in ("M1", "M2") for p in "ABC"],
        setup_time=[rule(None, a, b, rng.choice([0, 5, 200])) for a in (None, *"ABC") for b in "ABC"],
        downtime=[down(start, start + rng.randint(1, 200), rng.choice([None, "M1"]))],
        shift=rng.choice([[], shifts(9, 12), shifts(7, 9, [1])]),
        pin=rng.choice([[], [{"lot_id": "L0", "machine_id": "M2"}]]),
    )
    return snapshot, build_week(snapshot, timezone=UTC)


def any_plan(rng, week):
    problem, sequences = week.problem, {}
    jobs = [each for each in problem.lots for _ in range(each.quantity)]
    for each in rng.sample(jobs, len(jobs)):
        chosen = rng.choice([m for m in problem.machines if job_time(problem, m, each)])
        sequences.setdefault(chosen.id, []).append((each.id, 1))
    return make_plan(week, timed(problem, sequences))
