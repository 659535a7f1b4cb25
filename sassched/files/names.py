"""Which table a file or sheet is named after, and which column a heading means."""

import re
from collections.abc import Mapping

from sassched._errors import InputError
from sassched.shop.inputs.cell_rules import plain
from sassched.shop.inputs.snapshot import COLUMNS

_SYNONYMS = {
    "machine_id": "machine, machine name, machine no, equipment, equipment id, 설비, 설비명, 장비",
    "lot_id": "lot, lot no, lot number, lot name, 로트, 로트번호",
    "product": "product id, product code, product name, 제품, 제품명",
    "quantity": "qty, 수량",
    "quantity_done": "qty done, done qty, 완료수량",
    "due_at": "due, due date, due time, deadline, 납기, 납기일",
    "release_at": "release, release date, release time",
    "completed_at": "completion date",
    "job_started_at": "job started, job start",
    "setup_started_at": "setup started, setup start",
    "current_lot_id": "current lot",
    "status": "상태",
    "minutes": "min, mins, time min, time minutes, duration min, duration minutes, minutes per job, "
    "process minutes, process time min, process time minutes, "
    "setup minutes, setup min, setup time min, setup time minutes, 분",
    "from_product": "from, previous product",
    "to_product": "to, next product",
    "starts_at": "start, starts, start at, start time, start date, firm start, from, 시작",
    "ends_at": "end, ends, end at, end time, end date, to, until, 종료",
    "started_at": "start, started, start time, start date, from, 시작",
    "ended_at": "end, ended, end time, end date, finish, finished, finished at, to, until, 종료",
    "reason": "사유",
    "family": "product family, setup family, setup group, 제품군",
    "min_batch": "minimum batch, min batch size, minimum batch size",
    "batch_multiple": "multiple",
    "max_machines": "maximum machines",
    "lot_setup_minutes": "lot setup min",
    "tool_id": "tool, tool name, tool no, mould, mold, 금형",
    "count": "quantity, qty, copies, 수량",
    "weekday": "day, day of week, 요일",
    "start_time": "start, starts, from, 시작",
    "end_time": "end, ends, to, until, 종료",
}
_WITH_MACHINE = re.compile(r"set[ _-]?ups?(?P<time>[ _-]*times?)?[ _-]+(?P<machine>.+)", re.IGNORECASE)
_NOT_A_MACHINE = re.compile(
    r"\(\d+\)$|\d{4}-?\d\d-?\d\d|\b(copy|old|new|backup|final|notes?|grid|matrix|v\d+|복사본)\b",
    re.IGNORECASE,
)


_TABLES = {plain(table) + plural: table for table in COLUMNS for plural in ("", "s")}
_TABLES |= dict.fromkeys(["setup", "setups", "setuprules"], "setup_time")
_TABLES |= dict.fromkeys(["processingtime", "processingtimes"], "process_time")


def table_named(name: str) -> str | None:
    """The input table that a file or sheet of this name holds, or None."""
    return _TABLES.get(plain(name)) or ("setup_time" if machine_named(name) else None)


def machine_named(name: str) -> str | None:
    """The machine in a name such as "setup_time M1", or None. "copy", "v2" or a date is no machine."""
    match = _WITH_MACHINE.fullmatch(name.strip())
    if not match or plain(name) in _TABLES or _NOT_A_MACHINE.search(match["machine"]):
        return None
    if not match["time"] and not re.search(r"\d", match["machine"]):
        return None
    return re.sub(r"^\((.+)\)$", r"\1", match["machine"])


class Headings:
    """Finds the column of one table that a heading means.

    The plant's own headings (`own`, from heading to column) come first, then the columns' names, then their
    synonyms.
    """

    def __init__(self, table: str, own: Mapping[str, str]) -> None:
        self.table = table
        self._ranked = {
            plain(synonym): (2, column)
            for column in COLUMNS[table]
            for synonym in _SYNONYMS.get(column, column).split(",")
        }
        self._ranked |= {plain(column): (1, column) for column in COLUMNS[table]}
        for heading, column in own.items():
            if column not in COLUMNS[table]:
                raise InputError(
                    f"The setting headings.{table} maps {heading!r} to {column!r}, "
                    f"but the columns of {table} are {', '.join(COLUMNS[table])}."
                )
            self._ranked[plain(heading) or heading.strip()] = (0, column)

    def column(self, heading: str) -> str | None:
        ranked = self._ranked.get(plain(heading) or heading)
        return ranked[1] if ranked else None

    def places(self, row: Mapping[int, str]) -> dict[str, list[int]]:
        """Where each column stands in a row of headings. It has several places if they rank the same."""
        found: dict[str, dict[int, list[int]]] = {}
        for place, heading in row.items():
            if ranked := self._ranked.get(plain(heading) or heading):
                found.setdefault(ranked[1], {}).setdefault(ranked[0], []).append(place)
        return {column: ranks[min(ranks)] for column, ranks in found.items()}
