import random
from itertools import product

from sassched.problem import Calendar, Lot
from sassched.problem.capacity import jobs_within, shared_out
from sassched.problem.splitting import broken_rule
from sassched.problem.timing import run_time, unbroken_run


def test_the_jobs_that_fit_end_in_time_and_one_more_would_not():
    rng = random.Random(0)
    for _ in range(3000):
        calendar = Calendar((at, at + rng.randint(1, 9)) for at in rng.sample(range(99), 4))
        start, end, each = rng.randint(0, 40), rng.randint(0, 90), rng.choice([0.03, 0.5, 1.4, 3, 7.5, 20])
        unbroken = rng.random() < 0.5
        jobs = jobs_within(calendar, start, end, each, unbroken=unbroken)
        last, further = (
            unbroken_run(calendar, start, each, n)[1] if unbroken else start + run_time(each, n)
            for n in (jobs, jobs + 1)
        )
        assert (not jobs or last <= end) and further > end


def test_a_split_is_found_whenever_there_is_one():
    rng = random.Random(0)
    for _ in range(1500):
        most = rng.choice([None, 1, 2])
        rules = {"min_batch": rng.randint(1, 5), "batch_multiple": rng.randint(1, 4), "max_machines": most}
        lot = Lot("L", "A", rng.randint(1, 16), 0, machines_used=["C"] * (most == 2), **rules)
        room = {name: rng.randint(0, 9) for name in "ABC"}
        valid = [
            split
            for sizes in product(*(range(jobs + 1) for jobs in room.values()))
            if sum(sizes) == lot.quantity
            for split in [{name: jobs for name, jobs in zip(room, sizes, strict=True) if jobs}]
            if not broken_rule(lot, list(split.items()))
        ]
        assert shared_out(lot, room) in (valid or [None])
