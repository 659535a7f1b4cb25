"""The scheduling problem in whole time units, its timing rules and its files. Private."""

from sassched.problem.calendar import Calendar
from sassched.problem.files import read_problem, read_schedule, write_problem, write_schedule
from sassched.problem.model import Lot, Machine, Problem
from sassched.problem.schedule import Batch, InvalidScheduleError, Schedule, Sequences
from sassched.problem.verifier import timed, verify

__all__ = [
    "Batch",
    "Calendar",
    "InvalidScheduleError",
    "Lot",
    "Machine",
    "Problem",
    "Schedule",
    "Sequences",
    "read_problem",
    "read_schedule",
    "timed",
    "verify",
    "write_problem",
    "write_schedule",
]
