"""What the checks report about the inputs."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """Something wrong (an error) or doubtful (a warning) in the inputs. `row` names it by its key."""

    severity: Literal["error", "warning"]
    table: str
    row: str | None
    column: str | None
    message: str
