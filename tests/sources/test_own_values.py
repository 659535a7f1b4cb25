"""A plant's own words, weekdays and doubtful columns in sources."""

from sassched.db.reading import read_inputs
from tests.sources.test_cells import here


def read(engine, values=None, **queries):
    ((name, _),) = queries.items()
    _, reading = read_inputs(engine, [name], None, here(**queries).changed(values=values))
    assert not reading.faults
    return reading.frames[name], {(found.row, found.column): found.message for found in reading.findings}


def lots(column, *cells):
    rows = ", ".join(f"('L{number}', {cell})" for number, cell in enumerate(cells))
    due = "" if column == "due_at" else ", now() AS due_at"
    return f"SELECT *, 'A' AS product, 1 AS quantity{due} FROM (VALUES {rows}) AS own (lot_id, {column})"


def test_status_words_codes_and_flags(engine):
    query = lots("status", "'Released'", "'z9'", "'Z8'", "'Completed'")
    frame, said = read(engine, {"lot": {"status": {"Z9": "hold"}}}, lot=query)
    assert list(frame["status"]) == ["open", "hold", "z8"]
    assert "'z8', can be mapped under [values.lot.status]" in said[None, "status"]
    frame, _ = read(engine, {"lot": {"status": {"10": "open", "20": "hold"}}}, lot=lots("status", 10, 20))
    assert list(frame["status"]) == ["open", "hold"]
    flags = {"machine": {"status": {"true": "up", "false": "down"}}}
    frame, _ = read(engine, flags, machine="SELECT 'M1' AS machine_id, false AS status")
    assert list(frame["status"]) == ["down"]


def test_priorities(engine):
    orders = lots("priority", 1, 9.0, 5)
    query = f"SELECT lot_id, product, quantity, due_at, o.priority AS weight FROM ({orders}) o"
    assert "a larger weight is more urgent" in read(engine, lot=query)[1][None, "weight"]
    frame, said = read(engine, {"lot": {"weight": {"1": 10.0, "9": 1.0}}}, lot=query)
    assert list(frame["weight"]) == [10, 1, 5]
    assert "does not map 5" in said[None, "weight"]


def test_a_range_of_weekdays(engine):
    frame, said = read(
        engine, shift="SELECT 'Mon-Wed' AS weekday, '06:00' AS start_time, '14:00' AS end_time"
    )
    assert list(frame["weekday"]) == [1, 2, 3] and not said


def test_doubtful_dates_are_findings(engine):
    _, said = read(engine, lot=lots("due_at", "'2027-06-07 08:00-12:00'", "'2027-06-07 14:00-05:00'"))
    assert list(said) == [("L0", "due_at")] and "span of hours" in said["L0", "due_at"]
    _, said = read(engine, lot=lots("due_at", *(f"timestamp '2027-06-0{day}'" for day in "123")))
    assert "::date" in said[None, "due_at"]
    _, said = read(engine, downtime="SELECT current_date AS starts_at, current_date + 2 AS ends_at")
    assert "last day" in said[None, "ends_at"]
