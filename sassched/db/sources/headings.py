"""A query's result under the table's own column names: mapped headings, units, and dates apart from times.

Cells stay text, as Postgres prints them. One that cannot be converted is kept with its unit or time, so
that the finding on it shows both.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, time, timedelta
from functools import lru_cache

from sassched._errors import InputError
from sassched.db.sources.rows import Column
from sassched.shop.inputs.cell_rules import plain
from sassched.shop.inputs.headings import DATE, IGNORE, PER, SPANS, UNIT, clock_stem, mapped_to, time_column
from sassched.shop.inputs.snapshot import COLUMNS
from sassched.shop.inputs.units import (
    MINUTES,
    Unit,
    heads_base_quantities,
    heads_times,
    heads_times_with_unit,
    heads_units,
    is_a_unit_alone,
    says_how_many,
    unit_in,
    unit_named,
)

Row = Sequence[str | None]

_STEMS = {"starts_at": ["start"], "ends_at": ["end"], "started_at": ["start"], "ended_at": ["end"]}
_DAY = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)(?:[ T]00:00(?::00)?(?:[-+][\d:]+)?)?")
_CLOCK = re.compile(r"(\d\d?):?([0-5]\d)(?::?([0-5]\d(?:\.\d+)?))?([-+][\d:]+)?")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)


def in_own_columns(
    table: str, result: Sequence[Column], rows: Iterable[Row], own: Mapping[str, str]
) -> tuple[Sequence[Column], Iterable[Row]]:
    """The result and its rows, with minutes converted and dates joined. `own` is the table's `headings`."""
    columns = _Result(table, result, rows, own)
    columns.convert_times()
    columns.join_dates()
    return columns.finished()


class _Result:
    def __init__(
        self, table: str, result: Sequence[Column], rows: Iterable[Row], own: Mapping[str, str]
    ) -> None:
        self.table, self.result, self.rows = table, result, rows
        given = [column.name.strip().lower() for column in result]
        mapped = {plain(heading): mapped_to(table, target) for heading, target in own.items() if target}
        # The mapping is also that of files, so it never takes the place of a column that the query names.
        self.mapped = {
            at: mapped[plain(name)]
            for at, name in enumerate(given)
            if name not in COLUMNS[table] and plain(name) in mapped and mapped[plain(name)][0] not in given
        }
        self.names = [self.mapped[at][0] if at in self.mapped else name for at, name in enumerate(given)]
        self.used = {at for at, (target, _) in self.mapped.items() if target == IGNORE}
        self.made: dict[Column, Callable[[Row], str | None]] = {}

    def places(self, *names: str) -> list[int]:
        wanted = set(map(plain, names))
        return [at for at, name in enumerate(self.names) if plain(name) in wanted and at not in self.used]

    def convert_times(self) -> None:
        if not (column := time_column(self.table)):
            return
        units_at = next((at for at, name in enumerate(self.names) if name == UNIT or heads_units(name)), None)
        places = [at for at, name in enumerate(self.names) if name == column] or [
            at
            for at, name in enumerate(self.names)
            if heads_times_with_unit(name, self.table)
            or (column == "minutes" and is_a_unit_alone(name))
            or (units_at is not None and heads_times(name, self.table))
        ]
        if len(places) != 1:
            return
        at, heading = places[0], self.result[places[0]].name
        set_unit = self.mapped.get(at, ("", None))[1]
        try:
            unit = set_unit or (None if plain(heading) == plain(column) else unit_in(heading))
        except ValueError as fault:
            raise InputError(f"Its column {heading} {fault}.") from None
        if units_at is not None and not set_unit and units_at not in self.mapped:
            self.rows = list(self.rows)  # a column called unit may hold pieces or departments
            if self.rows and not any(map(_unit, {row[units_at] for row in self.rows})):
                units_at = None
        bases = self._bases(says_how_many("" if set_unit else heading, unit))
        if set_unit or units_at is None:
            if unit is None and self.names[at] != column:
                return
            self.names[at], units_at = column, None
            if unit in (None, MINUTES) and not bases:
                return
            unit = unit or MINUTES
        if unit and unit.rate and self.table != "process_time":
            raise InputError(f"Its column {heading} is a rate, which a setup does not have.")
        self.used |= {at, *bases} if units_at is None else {at, units_at, *bases}
        self.made[Column(column, self.result[at].type_name)] = lambda row: _minutes(
            row[at], unit, None if units_at is None else row[units_at] or "", row[bases[0]] if bases else "1"
        )

    def _bases(self, stated: bool) -> list[int]:
        """The place, if any, of the number of jobs that each process time is for, unless that is `stated`."""
        if self.table != "process_time" or stated:
            return []
        return self.places(PER) or self.places(*filter(heads_base_quantities, self.names))

    def join_dates(self) -> None:
        start, end = SPANS.get(self.table, ("", ""))
        dates: dict[str, int] = {}
        clocks: dict[str, int] = {}
        for column in (name for name, kind in COLUMNS[self.table].items() if kind == "instant"):
            stems = [column, column.removesuffix("_at"), *_STEMS.get(column, ())]
            own = [at for at, name in enumerate(self.names) if name == column]
            if len(own) == 2 and all(at in self.mapped for at in own):
                own.sort(key=lambda at: _clock_likeness(self.result[at]))
                days, times = own[:1], own[1:]
            else:
                days = own or self.places(*(stem + "_date" for stem in stems))
                times = self.places(*(stem + "_time" for stem in stems))
            if own and len(own) == 1 and self.result[own[0]].type_name == "time":
                days, times = self.places(*(stem + "_date" for stem in stems)), own
            if not days and column in (start, end):
                days = [dates[start]] if start in dates else self.places(DATE, "day")
            whole = days == own and any(self.result[at].type_name.startswith("timestamp") for at in own)
            if whole and times:  # it is a date only if no row has a time of day
                self.rows = list(self.rows)
                whole = not all(_DAY.fullmatch(row[own[0]] or "20000101") for row in self.rows)
            if len(days) == len(times) == 1 and not whole:
                dates[column], clocks[column] = days[0], times[0]
        for column, at in dates.items():
            shares = column == end and dates.get(start) == at
            after = clocks[start] if shares else None
            self.made[Column(column, "text")] = _joiner(at, clocks[column], after, self.table != "job_log")
        self.used |= {*dates.values(), *clocks.values()}

    def finished(self) -> tuple[Sequence[Column], Iterable[Row]]:
        kept = [at for at in range(len(self.result)) if at not in self.used]
        known = COLUMNS[self.table]
        columns = [
            self.result[at]._replace(name=self.names[at]) if self.names[at] in known else self.result[at]
            for at in kept
        ]
        if not self.used:
            return columns, self.rows
        makers = list(self.made.values())
        rows = ([*(row[at] for at in kept), *(make(row) for make in makers)] for row in self.rows)
        return [*columns, *self.made], rows


def _clock_likeness(column: Column) -> tuple[bool, bool, bool]:
    """Sorts a column of times of day after one of dates: by its type, or else by its name."""
    name, kind = column
    return kind in ("time", "timetz", "interval"), kind != "date", clock_stem(name) is not None


@lru_cache(256)
def _unit(text: str | None) -> Unit | None:
    try:
        return unit_named(text or "")
    except ValueError:
        return None


def _minutes(text: str | None, of_heading: Unit | None, of_row: str | None, base: str | None) -> str | None:
    """A number as minutes for one of `base` jobs. An interval has its own unit, and stays as it is."""
    jobs = float(base) if base and _NUMBER.fullmatch(base.strip()) else 0
    if text is None or (jobs == 1 and not _NUMBER.fullmatch(text.strip())):
        return text
    if jobs <= 0 or not _NUMBER.fullmatch(text.strip()):
        return f"{text} per {base or '(no quantity)'}"
    unit = _unit(of_row) if of_row and of_row.strip() else of_heading
    if unit is None or of_heading not in (None, unit):
        return f"{text} {(of_row or '').strip() or '(no unit)'}"
    if jobs != 1 and says_how_many("", unit):
        return f"{text} {unit.name} per {base}"
    try:
        return repr(unit.to_seconds(float(text)) / 60 / jobs)
    except ValueError:
        return f"{text} {unit.name}"


def _joiner(
    day_at: int, clock_at: int, start_at: int | None, whole_days: bool
) -> Callable[[Row], str | None]:
    """The function from a row to its timestamp. An end before the time in `start_at` is on the next day."""

    def joined(row: Row) -> str | None:
        given, clock = (row[day_at] or "").strip(), (row[clock_at] or "").strip()
        day, seconds = _DAY.fullmatch(given), _seconds(clock)
        if not clock or (not given and seconds == 0):
            return "-".join(day.groups()) if day else given
        if not day or seconds is None:
            return f"{given} at {clock}"
        start = None if start_at is None else _seconds((row[start_at] or "").strip())
        overnight = start is not None and seconds < start + whole_days
        try:
            moment = date(*map(int, day.groups())) + timedelta(days=overnight + seconds // 86400)
        except (ValueError, OverflowError):
            return f"{given} at {clock}"
        offset = re.search(r"[-+][\d:]+$", clock)
        of_day = time(seconds // 3600 % 24, seconds // 60 % 60, seconds % 60)
        return f"{moment} {of_day}{offset[0] if offset else ''}"

    return joined


def _seconds(clock: str) -> int | None:
    """The seconds after midnight of 11:30:00, 1130 or 113000."""
    if not (match := _CLOCK.fullmatch(clock)):
        return None
    seconds = 3600 * int(match[1]) + 60 * int(match[2]) + int(float(match[3] or 0))
    return seconds if seconds <= 86400 else None
