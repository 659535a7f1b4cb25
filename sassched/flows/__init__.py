"""The Prefect flows. Only the names in `__all__` are public."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from sassched.flows._prefect_internals import reload_settings

if TYPE_CHECKING:
    from sassched.flows._flows import breakdown, nightly, replan

__all__ = ["breakdown", "nightly", "replan"]

# Prefect's telemetry has two switches, and its temporary server starts more slowly than its default timeout.
_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "300",
}

if _missing := {name: value for name, value in _DEFAULTS.items() if name not in os.environ}:
    os.environ.update(_missing)
    reload_settings()


def __getattr__(name: str) -> Any:
    """Load a flow on first use, so that a temporary server can be started before the slow imports."""
    if name in __all__:
        return getattr(import_module("sassched.flows._flows"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
