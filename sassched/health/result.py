"""The result of the health check."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """One part of the health check: whether it passed, and why in one line.

    `name` is stable, for programs. `label` leads the line of a failure. A `noteworthy` part is in the line
    even if it passes.
    """

    name: str
    ok: bool
    message: str
    label: str = "FAULT"
    noteworthy: bool = False


@dataclass(frozen=True)
class Health:
    """All parts of the health check, the most important first."""

    checks: tuple[Check, ...]

    @property
    def ok(self) -> bool:
        return all(check.ok for check in self.checks)

    @property
    def line(self) -> str:
        """One line for a monitor: every failure or, if there is none, the state of the plan."""
        failures = [f"{check.label}: {check.message}" for check in self.checks if not check.ok]
        notes = [f"{check.label}: {check.message}" for check in self.checks if check.ok and check.noteworthy]
        return " ".join(" ".join([*(failures or [f"OK: {self.checks[0].message}"]), *notes]).split())
