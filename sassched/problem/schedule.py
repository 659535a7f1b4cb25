"""A schedule: which jobs run on which machine, and when."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sassched._errors import SasschedError

# For each machine id, its (lot id, quantity) pairs in running order.
Sequences = Mapping[str, Sequence[tuple[str, int]]]


class InvalidScheduleError(SasschedError):
    """A schedule breaks a timing rule or does not make every job exactly once."""


@dataclass(frozen=True)
class Batch:
    """Some jobs of one lot, run one after another on one machine."""

    machine: str
    lot: str
    quantity: int
    start: int
    end: int


@dataclass(frozen=True)
class Schedule:
    """Batches, in running order on each machine, and their total weighted tardiness."""

    batches: tuple[Batch, ...]
    weighted_tardiness: float


@dataclass(frozen=True)
class Setup:
    """The setup before a batch. One of no `length` starts and ends when the batch starts."""

    start: int
    end: int
    length: int


def sequences_of(schedule: Schedule) -> dict[str, list[tuple[str, int]]]:
    """The schedule without its times."""
    sequences: dict[str, list[tuple[str, int]]] = {}
    for batch in schedule.batches:
        sequences.setdefault(batch.machine, []).append((batch.lot, batch.quantity))
    return sequences


def finishes(batches: Iterable[Batch]) -> dict[str, int]:
    """When each lot's last batch ends."""
    ends: dict[str, int] = {}
    for batch in batches:
        ends[batch.lot] = max(batch.end, ends.get(batch.lot, batch.end))
    return ends
