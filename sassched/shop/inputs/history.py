"""What a snapshot knows of the shop's past: the machines' stops, and the job times learned from the log."""

from dataclasses import dataclass
from datetime import datetime, timedelta

WINDOW = timedelta(days=180)  # how far back the job log and the stops count


@dataclass(frozen=True)
class Stop:
    """A time in which a machine's status was down. It has no end while the machine is still down."""

    machine_id: str
    starts_at: datetime
    ends_at: datetime | None = None


@dataclass(frozen=True)
class LearnedTime:
    """The time of one job of a product on a machine, as learned. The fields are `learned_time`'s columns."""

    machine_id: str
    product: str
    master_minutes: float
    learned_minutes: float
    logged_minutes: float | None  # the mean of the rows used; None if there are none
    jobs: int  # in the rows used
    rows_used: int
    rows_left_out: int  # outliers, and rows from before a lasting change
