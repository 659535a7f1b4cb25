"""Quantities with float residue or a fraction mean the same in a file and in a source."""

from zoneinfo import ZoneInfo

import pytest

from sassched.db.sources.rows import Column, convert_rows
from tests.files.saving import read, text_file

NAMES = ["lot_id", "product", "quantity", "quantity_done", "due_at"]


@pytest.mark.parametrize(
    ("written", "meant", "noted"),
    [
        (("11.999999999", "2.9999999"), [12, 3], []),
        (("12.000001", "3.0000000001"), [12, 3], []),
        (("7.25", ""), [8, 0], ["quantity"]),
        (("8", "7.75"), [8, 7], ["quantity_done"]),
        (("7.25", "7.2"), [8, 7], ["quantity", "quantity_done"]),
        (("7.25", "7.25"), [8, 8], ["quantity", "quantity_done"]),
        (("2000000.5", "0"), [2000001, 0], ["quantity"]),
    ],
)
def test_a_part_of_a_job_is_a_job_to_do(tmp_path, written, meant, noted):
    row = ["L1", "A", *written, "2027-03-01 12:00"]
    frame, findings = convert_rows("lot", [Column(name, "text") for name in NAMES], [row], ZoneInfo("UTC"))
    assert frame.loc[0, NAMES[2:4]].tolist() == meant
    assert [(f.severity, f.row, f.column) for f in findings] == [("warning", "L1", name) for name in noted]

    imported = read(text_file(tmp_path / "lot.csv", f"{','.join(NAMES)}\n{','.join(row)}\n"))
    assert imported.tables["lot"][NAMES[2:4]].fillna(0).loc[0].tolist() == meant
    assert sum("to whole jobs" in str(note) for note in imported.notes) == len(noted)
