"""How far the floor strays from a plan: what the search allows for, and what the risk figures simulate."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Variability:
    """A shop's randomness. The defaults are assumed of a shop until its history says otherwise."""

    job_spread: float = 0.15  # standard deviation of one job's time over its mean; jobs vary independently
    time_error: float = 0.1  # the same for the error of a planned job time, which all its jobs share
    hours_between_breakdowns: float = 200.0  # a machine's mean working hours
    repair_hours: float = 4.0  # the mean
