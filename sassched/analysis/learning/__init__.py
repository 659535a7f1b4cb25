"""Learning from the shop's past: job times, their spread, and breakdowns. Nothing here reads a database.

A run calls `with_stops` and then `learn`, both on the snapshot that it has just read.
"""

from sassched.analysis.learning.learner import learn
from sassched.analysis.learning.stops import with_stops

__all__ = ["learn", "with_stops"]
