"""Searches for good schedules. Private."""

from sassched.solver.api import Result, solve
from sassched.solver.methods import Progress, warm_up
from sassched.solver.paper.parameters import PaperParameters

__all__ = ["PaperParameters", "Progress", "Result", "solve", "warm_up"]
