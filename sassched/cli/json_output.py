"""What `--json` prints: one JSON object on stdout and nothing else."""

import dataclasses
import json
import sys
from collections.abc import Mapping
from datetime import date, datetime, timedelta, tzinfo
from decimal import Decimal
from enum import Enum
from pathlib import PurePath


def print_json(obj: Mapping[str, object], zone: tzinfo) -> None:
    """Print `obj`, with instants in ISO 8601 at the offset of `zone` and durations in minutes."""

    def plain(value: object) -> object:
        if isinstance(value, datetime):
            return value.astimezone(zone).isoformat()
        if isinstance(value, date):
            return value.isoformat()
        if isinstance(value, timedelta):
            return round(value / timedelta(minutes=1), 3)
        if isinstance(value, Decimal):
            return float(value)
        if isinstance(value, Enum):
            return value.value
        if isinstance(value, PurePath):
            return str(value)
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        raise TypeError(f"{type(value).__name__} has no JSON form")

    sys.stdout.write(json.dumps(obj, default=plain, indent=2, allow_nan=False) + "\n")
