"""The settings for reading files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal
from zoneinfo import ZoneInfo

from sassched.shop.inputs.own_values import Values

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]


@dataclass(frozen=True)
class FileOptions:
    """The plant's zone and headings, and the settings that settle what a file leaves ambiguous."""

    zone: ZoneInfo
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
    encoding: str | None = None
    # By table, then from the plant's heading to the table's column.
    headings: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    values: Values = field(default_factory=dict)


def how_to_set(setting: str, *values: str) -> str:
    """Advice for the end of a message: the ways to give `setting` one of `values`."""
    flag = "--" + setting.replace("_", "-")
    choices = " or ".join(f'"{value}"' for value in values)
    return f"set {setting} to {choices} (in sassched.toml, or by {flag} or SASSCHED_{setting.upper()})"
