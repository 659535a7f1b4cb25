"""The benchmark's shops, and drawing all that will happen in one of them from a seed."""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.floor.clock import ALWAYS, DAY, HOUR, MINUTE, WEEK, Shifts

RUSH_SHARE, RUSH_WEIGHT = 0.1, 3
WEIGHTS = (1, 1, 1, 2, 3)
RETURN_KNOWN_SHARE = 0.5
WEEKS_TO_FINISH = 8  # after the last release; a run that needs more has failed


@dataclass(frozen=True)
class Recipe:
    """A kind of shop. Pairs are the bounds of uniform draws, and hours are working hours."""

    machines: int
    products: int
    qualified: float  # the share of the machines that can make a product; at least two can
    lot_size: tuple[int, int]
    job_seconds: tuple[int, int]  # of a product on an average machine
    unlikeness: float  # a machine's time for a product is up to this share more or less
    setup_minutes: tuple[int, int]
    utilisation: float  # true job times on an average machine and one setup a lot, over the time up
    allowed_hours: tuple[int, int]  # from a lot's release to its due date
    rush_hours: tuple[int, int]  # the same for a rush lot
    chunk: int = 1  # so many jobs in a row share one random pace, and one row of the job log
    shifts: Shifts = ALWAYS
    job_spread: float = 0.15
    master_error: float = 0.15  # in runs with an odd seed
    hours_between_breakdowns: float | None = 200
    repair_hours: float = 5

    @property
    def load(self) -> str:
        return "easy" if self.utilisation < 0.7 else "busy" if self.utilisation < 1 else "overfull"


_WAFERS = Recipe(
    machines=10,
    products=20,
    qualified=0.7,
    lot_size=(20, 20),
    job_seconds=(45 * MINUTE, 65 * MINUTE),
    unlikeness=0.3,
    setup_minutes=(20, 120),
    utilisation=0.95,
    allowed_hours=(20, 76),
    rush_hours=(10, 20),
)
_PIECES = Recipe(
    machines=6,
    products=15,
    qualified=0.5,
    lot_size=(2000, 8000),
    job_seconds=(6, 14),
    unlikeness=0.2,
    setup_minutes=(40, 150),
    utilisation=0.95,
    allowed_hours=(24, 88),
    rush_hours=(13, 24),
    chunk=200,
    job_spread=0.1,
    hours_between_breakdowns=150,
    repair_hours=6,
)
SHOPS = {
    "wafers-easy": replace(_WAFERS, utilisation=0.65, allowed_hours=(12, 48)),
    "wafers": _WAFERS,
    "wafers-overfull": replace(_WAFERS, utilisation=1.2),
    "pieces": _PIECES,
    "shifts": Recipe(
        machines=8,
        products=12,
        qualified=0.6,
        lot_size=(10, 40),
        job_seconds=(10 * MINUTE, 25 * MINUTE),
        unlikeness=0.2,
        setup_minutes=(15, 75),
        utilisation=0.95,
        allowed_hours=(11, 38),
        rush_hours=(8, 14),
        shifts=Shifts(6 * HOUR, 16 * HOUR, 5),
        job_spread=0.2,
        hours_between_breakdowns=120,
        repair_hours=3,
    ),
    "small-lots": Recipe(
        machines=3,
        products=8,
        qualified=0.7,
        lot_size=(1, 4),
        job_seconds=(60 * MINUTE, 200 * MINUTE),
        unlikeness=0.15,
        setup_minutes=(20, 100),
        utilisation=0.95,
        allowed_hours=(15, 48),
        rush_hours=(10, 20),
        job_spread=0.25,
        hours_between_breakdowns=150,
    ),
}

Chunk = tuple[int, float]  # a number of jobs, and their times as a multiple of the true mean


@dataclass(frozen=True)
class Lot:
    id: str
    product: str
    quantity: int
    weight: int
    known: int  # when its row is written
    release: int
    due: int
    rush: bool
    chunks: tuple[Chunk, ...]


@dataclass(frozen=True)
class Breakdown:
    machine: str
    start: int
    end: int
    return_known: bool


@dataclass(frozen=True, eq=False)
class Shop:
    """One run's master data and all its randomness, so that every policy meets the same.

    Job times are by machine and then product, and setups by the products before and after. All are seconds.
    """

    shifts: Shifts
    master_times: dict[str, dict[str, int]]
    true_times: dict[str, dict[str, float]]
    setups: dict[tuple[str, str], int]
    first_products: dict[str, str]  # by machine
    lots: tuple[Lot, ...]
    breakdowns: tuple[Breakdown, ...]
    last_moment: int


def draw_shop(name: str, seed: int, weeks: float = 3, recipe: Recipe | None = None) -> Shop:
    """The shop of this name, or of `recipe`, with lots that are released over so many weeks."""
    recipe = recipe or SHOPS[name]
    rng, for_lots, for_breakdowns = np.random.default_rng([zlib.crc32(name.encode()), seed]).spawn(3)
    products = [f"P{number + 1:02}" for number in range(recipe.products)]
    master = _master_times(recipe, products, rng)
    setups = {
        (held, to): 0 if held == to else MINUTE * int(rng.integers(*recipe.setup_minutes, endpoint=True))
        for held in products
        for to in products
    }
    # Half of the error's variance is the product's, and half its own on each machine.
    error = recipe.master_error * (seed % 2) / np.sqrt(2)
    shared = {product: rng.lognormal(0, error) for product in products}
    true = {
        machine: {product: time * shared[product] * rng.lognormal(0, error) for product, time in own.items()}
        for machine, own in master.items()
    }
    span = round(weeks * WEEK)
    last_moment = span + WEEKS_TO_FINISH * WEEK
    return Shop(
        recipe.shifts,
        master,
        true,
        setups,
        {machine: str(rng.choice(list(own))) for machine, own in master.items()},
        _lots(recipe, products, true, span, for_lots),
        tuple(
            each for machine in master for each in _breakdowns(recipe, machine, last_moment, for_breakdowns)
        ),
        last_moment,
    )


def _master_times(recipe: Recipe, products: list[str], rng: np.random.Generator) -> dict[str, dict[str, int]]:
    """Each product goes to the machines with the fewest products so far, so that all have some work."""
    times: dict[str, dict[str, int]] = {f"M{number + 1:02}": {} for number in range(recipe.machines)}
    for product in products:
        usual = rng.uniform(*recipe.job_seconds)
        count = max(2, rng.binomial(recipe.machines, recipe.qualified))
        for machine in sorted(times, key=lambda it: len(times[it]) + 3 * rng.random())[:count]:
            times[machine][product] = round(usual * (1 + recipe.unlikeness * rng.uniform(-1, 1)))
    return times


def _lots(
    recipe: Recipe,
    products: list[str],
    true: dict[str, dict[str, float]],
    span: int,
    rng: np.random.Generator,
) -> tuple[Lot, ...]:
    """Lots with random releases, until their work comes to the recipe's utilisation."""
    shifts, between = recipe.shifts, recipe.hours_between_breakdowns
    up = between / (between + recipe.repair_hours) if between else 1
    work = recipe.utilisation * recipe.machines * up * shifts.worked(span)
    mean_times = {p: float(np.mean([own[p] for own in true.values() if p in own])) for p in products}
    lots: list[Lot] = []
    while work > 0:
        product, rush = str(rng.choice(products)), rng.random() < RUSH_SHARE
        quantity = int(rng.integers(*recipe.lot_size, endpoint=True))
        work -= quantity * mean_times[product] + MINUTE * sum(recipe.setup_minutes) / 2
        worked = int(rng.integers(shifts.worked(span)))
        allowed = round(HOUR * rng.uniform(*(recipe.rush_hours if rush else recipe.allowed_hours)))
        release, due = shifts.start(worked), shifts.end(worked + allowed)
        notice_days = 0 if rush else rng.uniform(5, 9) if rng.random() < 0.15 else rng.uniform(0, 3)
        known = max(0, release - round(DAY * notice_days))
        weight = RUSH_WEIGHT if rush else int(rng.choice(WEIGHTS))
        chunks = _chunks(recipe, quantity, rng)
        lots.append(Lot(f"L{len(lots) + 1:04}", product, quantity, weight, known, release, due, rush, chunks))
    return tuple(lots)


def _chunks(recipe: Recipe, quantity: int, rng: np.random.Generator) -> tuple[Chunk, ...]:
    sizes = [min(recipe.chunk, quantity - first) for first in range(0, quantity, recipe.chunk)]
    variance = recipe.job_spread**2
    paces = rng.gamma(1 / variance, variance, len(sizes)) if variance else np.ones(len(sizes))
    return tuple(zip(sizes, paces.tolist(), strict=True))


def _breakdowns(recipe: Recipe, machine: str, until: int, rng: np.random.Generator) -> list[Breakdown]:
    """Exponential times up and under repair, both counted in the shop's working time."""
    breakdowns, worked = [], 0
    while recipe.hours_between_breakdowns and worked < recipe.shifts.worked(until):
        start = worked + MINUTE + round(rng.exponential(HOUR * recipe.hours_between_breakdowns))
        worked = start + MINUTE + round(rng.exponential(HOUR * recipe.repair_hours))
        times = recipe.shifts.start(start), recipe.shifts.end(worked)
        breakdowns.append(Breakdown(machine, *times, rng.random() < RETURN_KNOWN_SHARE))
    return breakdowns
