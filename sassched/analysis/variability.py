"""The variability to plan with, from what was learned and what the settings say."""

from dataclasses import replace

from sassched._settings import Settings
from sassched.shop.inputs.variability import Variability


def as_set(learned: Variability, settings: Settings) -> Variability:
    """The variability to plan with: a figure that the settings give beats the learned one."""
    given = {
        "job_spread": settings.job_time_spread,
        "hours_between_breakdowns": settings.hours_between_breakdowns,
        "repair_hours": settings.repair_hours,
    }
    return replace(learned, **{name: value for name, value in given.items() if value is not None})
