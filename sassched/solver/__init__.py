"""Searches for good schedules. Private."""

from sassched.solver.api import Progress, Result, solve, warm_up

__all__ = ["Progress", "Result", "solve", "warm_up"]
