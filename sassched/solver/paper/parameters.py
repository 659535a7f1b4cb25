"""The annealing parameters of the paper's methods."""

from dataclasses import dataclass

from sassched._errors import InputError
from sassched.problem import values


@dataclass(frozen=True, kw_only=True)
class PaperParameters:
    """For the methods `paper` and `job-sa`. The defaults are the paper's final ones."""

    acceptance: float = 0.57  # the share of steps that the start temperature accepts
    cooling: float = 0.95  # the factor from one temperature to the next
    epoch: float = 1.1  # steps at each temperature, as a multiple of the number of jobs
    patience: float = 14  # steps without improvement that end the search, likewise
    final_temperature: float = 0.1

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            label, share = name.replace("_", " "), name in ("acceptance", "cooling")
            values.number(value, label, 0, 10**9)
            if not value or (share and value >= 1):
                bounds = "between 0 and 1" if share else "more than 0"
                raise InputError(f"{label} must be {bounds}, not {values.shown(value)}")
