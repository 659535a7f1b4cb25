"""sassched plans a factory's bottleneck.

The Python API is the names in `__all__` and the flows that `sassched.flows` exports.
Every other module and name is private and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sassched._errors import InputError, SasschedError

if TYPE_CHECKING:
    from sassched.problem import (
        Batch,
        InvalidScheduleError,
        Lot,
        Machine,
        Problem,
        Schedule,
        read_problem,
        verify,
    )
    from sassched.solver import PaperParameters, Progress, Result, solve

__version__ = "0.2.0"
__all__ = [
    "Batch",
    "InputError",
    "InvalidScheduleError",
    "Lot",
    "Machine",
    "PaperParameters",
    "Problem",
    "Progress",
    "Result",
    "SasschedError",
    "Schedule",
    "read_problem",
    "solve",
    "verify",
]


def __getattr__(name: str) -> object:
    """Import NumPy and Numba only once they are needed, so that commands start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'sassched' has no attribute {name!r}")
    from_solver = name in ("PaperParameters", "Progress", "Result", "solve")
    return getattr(import_module("sassched.solver" if from_solver else "sassched.problem"), name)
