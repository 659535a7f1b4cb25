"""Which table a file or sheet is named after, and which column a heading means."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from sassched._errors import InputError
from sassched.shop.inputs.cell_rules import plain
from sassched.shop.inputs.headings import UNDECIDED, mapped_to, targets, time_column
from sassched.shop.inputs.snapshot import COLUMNS
from sassched.shop.inputs.units import (
    Unit,
    counts_pieces,
    heads_times_with_unit,
    is_a_unit_alone,
    unit_named,
    without_unit,
)

MAPPED = 0  # the rank of a heading that the user has mapped

_SYNONYMS = {
    "machine_id": "machine, machine name, machine no, machine number, "
    "equipment, equipment id, 설비, 설비명, 장비",
    "lot_id": "lot, lot no, lot number, lot name, 로트, 로트번호",
    "product": "product id, product no, product number, product code, product name, 제품, 제품명",
    "quantity": "qty, order quantity, order qty, quantity ordered, qty ordered, 수량",
    "quantity_done": "qty done, done qty, done quantity, 완료수량",
    "due_at": "due, due date, due dt, due time, deadline, 납기, 납기일",
    "release_at": "release, release date, release dt, release time",
    "completed_at": "completion date",
    "job_started_at": "job started, job start",
    "setup_started_at": "setup started, setup start",
    "current_lot_id": "current lot",
    "status": "상태",
    "minutes": "min, mins, time min, time minutes, duration min, duration minutes, minutes per job, 분",
    "process_time.minutes": "process minutes, process time min, process time minutes",
    "setup_time.minutes": "setup minutes, setup min, setup time min, setup time minutes",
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
    r"\(\d+\)$|\d{4}-?\d\d-?\d\d|\b(copy|old|new|backup|final|notes?|grid|matrix|v\d+|복사본|"
    r"kopie|copie|copia|副本|コピー|export|data|list|draft|updated|rev ?\d+|version ?\d+)\b",
    re.IGNORECASE,
)
_EVERY_MACHINE = re.compile(r"(all|any|every)(machines?)?|alle|default|general")
_BRACKET = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")
_HOW_WRITTEN = re.compile(
    r"(?i)utc|gmt|local( time)?|([dmyhs]{1,4}[-./: ]){1,5}[dmyhs]{1,4}|yyyymmdd|hhmm(ss)?"
)
_MAY_HOLD_UNIT = re.compile(r"[^\W\d_]{2}|[^\0-\x7f]")  # spares the work for numbers and most ids


_TABLES = {plain(table) + plural: table for table in COLUMNS for plural in ("", "s")}
_TABLES |= dict.fromkeys(["setup", "setups", "setuprules"], "setup_time")
_TABLES |= dict.fromkeys(["processingtime", "processingtimes"], "process_time")


def table_named(name: str) -> str | None:
    """The input table that a file or sheet of this name holds, or None."""
    rest, _ = _split_unit(name)
    return _TABLES.get(plain(rest)) or ("setup_time" if _for_setups(rest) else None)


def machine_named(name: str) -> str | None:
    """The machine in a name such as "setup_time M1", or None. "copy", a date or a unit is no machine."""
    machine = _for_setups(_split_unit(name)[0])
    return None if machine is None or _EVERY_MACHINE.fullmatch(plain(machine)) else machine


def unit_of_name(name: str) -> Unit | None:
    """The unit at the end of a name such as "setup_time (h)" or "process_time_seconds"."""
    return _split_unit(name)[1]


def _split_unit(name: str) -> tuple[str, Unit | None]:
    """The name less a unit at its end, and that unit. A lone capital, such as H, is a machine."""
    rest = without_unit(name)
    ending = name[len(rest) :]
    if not ending or ending == "(s)" or re.fullmatch(r"[\W_]*[A-Z][\W_]*", ending):
        return name, None
    try:
        unit = unit_named(ending.strip(" _-,"))
    except ValueError:
        return name, None
    known = _TABLES.get(plain(rest), "setup_time") in ("process_time", "setup_time")
    return (rest, unit) if unit and known else (name, None)


def _for_setups(name: str) -> str | None:
    """What a name such as "setup_time M1" says the setup times are for."""
    match = _WITH_MACHINE.fullmatch(name.strip())
    if not match or plain(name) in _TABLES or _NOT_A_MACHINE.search(match["machine"]):
        return None
    if not match["time"] and not re.search(r"\d", match["machine"]):
        return None
    return re.sub(r"^[(\[](.+)[)\]]$", r"\1", match["machine"])


class Meaning(NamedTuple):
    """A heading's column or other target, with the unit that its mapping sets. A lower rank is surer."""

    rank: int
    column: str
    unit: Unit | None = None


class Headings:
    """Finds the column of one table that a heading means.

    The plant's own headings (`own`, from heading to column) come first, then the columns' names, then their
    synonyms, then a heading of times with a unit.
    """

    def __init__(self, table: str, own: Mapping[str, str]) -> None:
        self.table, self.own = table, own
        self._plain = {
            plain(synonym): Meaning(2, column)
            for column in COLUMNS[table]
            for key in (column, f"{table}.{column}")
            for synonym in _SYNONYMS.get(key, column).split(",")
        }
        self._plain |= {plain(column): Meaning(1, column) for column in COLUMNS[table]}
        self._exact: dict[str, Meaning | None] = {}  # as mapped, and as already looked up
        for heading, given in own.items():
            column, unit = mapped_to(table, given)
            if column == UNDECIDED or not heading.strip():
                continue
            if column not in targets(table):
                raise InputError(
                    f"The setting headings.{table} maps {heading!r} to {column!r}, "
                    f"but the columns of {table} are {', '.join(COLUMNS[table])}."
                )
            meaning = self._exact[heading.strip()] = Meaning(MAPPED, column, unit)
            if key := plain(heading):
                self._plain[key] = meaning
        self._times = time_column(table)

    def meaning(self, heading: str) -> Meaning | None:
        if heading not in self._exact:
            self._exact[heading] = (
                self._plain.get(plain(heading)) or self._with_unit(heading) or self._with_hint(heading)
            )
        return self._exact[heading]

    def column(self, heading: str) -> str | None:
        meaning = self.meaning(heading)
        return meaning.column if meaning and meaning.column in COLUMNS[self.table] else None

    def places(self, row: Mapping[int, str]) -> dict[str, list[int]]:
        """Where each column stands in a row of headings. It has several places if they rank the same."""
        found: dict[str, dict[int, list[int]]] = {}
        for place, heading in row.items():
            if (meaning := self.meaning(heading)) and meaning.column in COLUMNS[self.table]:
                found.setdefault(meaning.column, {}).setdefault(meaning.rank, []).append(place)
        return {column: ranks[min(ranks)] for column, ranks in found.items()}

    def mapped(self, row: Mapping[int, str], target: str) -> list[int]:
        """The places in a row of headings that the user has mapped to `target`."""
        return [at for at, text in row.items() if (self.meaning(text) or ())[:2] == (MAPPED, target)]

    def _with_unit(self, heading: str) -> Meaning | None:
        """The meaning of a heading of times to which a unit is added."""
        if not self._times or not _MAY_HOLD_UNIT.search(heading):
            return None
        bare = self._plain.get(plain(without_unit(heading)))
        if bare and bare.column == self._times:
            return Meaning(3, bare.column)
        if heads_times_with_unit(heading, self.table):
            return Meaning(4, self._times)
        return Meaning(5, self._times) if self._times == "minutes" and is_a_unit_alone(heading) else None

    def _with_hint(self, heading: str) -> Meaning | None:
        """The meaning of a heading that adds how its cells are written: "Qty (pcs)", "Due (dd/mm/yyyy)"."""
        match = _BRACKET.fullmatch(heading) if len(heading) < 80 else None
        if not match or not (bare := self._plain.get(plain(match[1]))) or bare.column == self._times:
            return None
        kind = COLUMNS[self.table].get(bare.column)
        dated = kind in ("instant", "time") and _HOW_WRITTEN.fullmatch(match[2])
        return Meaning(3, bare.column) if dated or (kind == "whole" and counts_pieces(match[2])) else None
