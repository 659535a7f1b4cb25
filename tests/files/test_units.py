"""Times in other units than minutes."""

import pytest

from sassched.shop.inputs.units import unit_in
from tests.files.saving import faults, notes, read, rows, saved, text_file, workbook


@pytest.mark.parametrize(
    ("headings", "seconds"),
    [
        ("Cycle time (sec)|CT [s]|cycle_time_s|CycleTimeSec|CYCLESEC|Zeit in Sek.|Time / s|Time(s)", 6),
        (
            "Seconds per piece|sec/pc|Min cycle time (s)|"
            "节拍（秒）|节拍秒|사이클타임(초)|Время, с|Temps (secondes)",
            6,
        ),
        (
            "Time [h]|Std hours|run_hrs|Zeit (Std)|Rüstzeit Std.|Rüststunden|Hour(s)|"
            "작업시간(시간)|Horas|h/pc",
            21600,
        ),
        ("Time (min)|Minute(s)|Std. minutes|Zeit/min|工时(分钟)|min/pc", 360),
        (
            "UPH|pcs/h|Rate (pcs/hr)|Stk/Std|Output per hour|units_per_hour|"
            "시간당 생산량|每小时产量|個/時|Hourly rate",
            600,
        ),
        ("pcs/min|SPM|Pièces par minute|1/min", 10),
        ("min/100|Minutes per 100 pcs|Zeit (min/100 Stk)", 3.6),
        ("h per 1,000|hrs/k|Hours per thousand", 21.6),
        ("1000 pcs/h", 0.6),
        ("Time (ms)", 0.006),
        ("Time (days)|Dauer in Tagen (d)", 518400),
    ],
)
def test_what_6_means_under_a_heading(headings, seconds):
    for heading in headings.split("|"):
        assert unit_in(heading).to_seconds(6) == pytest.approx(seconds), heading


@pytest.mark.parametrize(
    "heading",
    [
        "Std time",
        "Time std",
        "Second op time",
        "S/U time",
        "Operator's time",
        "작업시간",
        "Time (h:mm:ss)",
        "Min qty",
    ],
)
def test_words_that_only_look_like_units(heading):
    assert unit_in(heading) is None


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("text", "mapping", "minutes"),
    [
        ("machine,product,Cycle time (sec)\nS,A,42\nS,B,0:01:30", {}, [0.7, 1.5]),
        ("machine,product,Vorgabe [h]\nS,A,1.5", {"Vorgabe [h]": "minutes"}, [90]),
        ("machine,product,Vorgabe [h]\nS,A,1.5", {"Vorgabe": "minutes"}, [90]),
        ("machine,product,Vorgabe\nS,A,30", {"Vorgabe": "minutes in s"}, [0.5]),
        ("machine,product,Time (h)\nS,A,30", {"Time (h)": "minutes in min"}, [30]),
        ("machine,product,Zeit (h)\nS,A,1", {"Zeit": "minutes in s"}, [60]),
        ("machine,product,UPH\nS,A,240", {}, [0.25]),
        ("machine,product,minutes,Cycle time (sec)\nS,A,2,7", {}, [2]),
        ("machine,product,time,unit\nS,A,1.5,H\nS,B,1.5,MIN\nS,C,45,S", {}, [90, 1.5, 0.75]),
        ("machine,product,minutes,UoM\nS,A,2,STD\nS,B,120,pcs/h", {}, [120, 0.5]),
        ("machine,product,VGW01,VGE01\nS,A,2,H\nS,B,30,SEK", {"VGW01": "minutes"}, [120, 0.5]),
        ("machine,product,T,U\nS,A,30,S", {"T": "minutes", "U": "unit"}, [0.5]),
        ("machine,product,minutes,unit\nS,A,2,EA", {}, [2]),
        ("machine,product,minutes,size\nS,A,2,S\nS,B,3,M", {}, [2, 3]),
        ("machine,product,minutes,Priority\nS,A,2,H\nS,B,3,M", {}, [2, 3]),
        ("machine,product,minutes,Queue,Unit\nS,A,2,3,H", {}, [2]),
        ("machine,product,minutes,unit\nS,A,2,M\nS,B,3,KG", {}, [2, 3]),
        ("Plant (H)\nCosts per hour are in the ERP\nproduct,S1,S2\nA,1,2", {}, [1, 2]),
        ("machine,product,time\n,,sec\nS,A,30", {}, [0.5]),
        ("machine,product,Cycle time\nID,ID,(s)\nS,A,30", {}, [0.5]),
        ("All times in seconds\nmachine,product,time\nS,A,30", {}, [0.5]),
        ("Cycle times (s)\nproduct,S1,S2\nA,30,60", {}, [0.5, 1]),
        ("product,S1 (sec),S2 (h)\nA,30,1", {}, [0.5, 60]),
    ],
)
def test_process_times_in_minutes(tmp_path, suffix, text, mapping, minutes):
    found = rows(saved(tmp_path / f"process_time.{suffix}", text), headings={"process_time": mapping})
    assert [row[2] for row in found] == pytest.approx(minutes)
    assert {row[0] for row in found} <= {"S", "S1", "S2"}


def test_a_conversion_is_noted_and_an_unknown_unit_is_warned_of(tmp_path):
    path = text_file(tmp_path / "process_time.csv", "machine;product;Cycle time (sec)\nS;A;1,5\n")
    assert rows(path) == [("S", "A", 0.025)]
    assert "read as seconds, by 'Cycle time (sec)'" in notes(path)
    text_file(path, "machine,product,Zeit (AW)\nS,A,2\n")
    (unit,) = read(path, headings={"process_time": {"Zeit (AW)": "minutes"}}).warnings
    assert "'Zeit (AW)' is read as minutes" in unit


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("process_time", "machine,product,UPH\nS,A,0", "row 2, column C: minutes: '0' is a rate"),
        ("process_time", "machine,product,pcs/shift\nS,A,9", "hours of work are not known"),
        ("process_time", "machine,product,Lead time (h)\nS,A,9", "no heading for minutes"),
        ("process_time", "machine,product,time\nS,A,9", "no heading for minutes"),
        (
            "process_time",
            "machine,product,time,unit\nS,A,9,h\nS,B,9,kg",
            "row 3, column D: unit: 'kg' is not",
        ),
        (
            "process_time",
            "machine,product,time,unit\nS,A,9,h\nS,B,9,",
            "row 3, column D: unit: the cell is empty",
        ),
        ("process_time", "machine,product,time (min),unit\nS,A,9,h", "'h' is not the unit of 'time (min)'"),
        ("setup_time", "from,to,time,unit\nA,B,9,pcs/h", "a setup does not have"),
        ("setup_time (h)", "from,to,minutes\nA,B,9", "must be minutes, not 'setup_time (h)'"),
    ],
)
def test_units_that_are_refused(tmp_path, name, text, fault):
    path = text_file(tmp_path / f"{name}.csv", text)
    assert fault in faults(path, headings={"process_time": {"pcs/shift": "minutes"}})


@pytest.mark.parametrize(
    ("name", "machine", "minutes"),
    [
        ("setup_time (min)", None, 30),
        ("Setup times in minutes", None, 30),
        ("setup_time_sec", None, 0.5),
        ("Setups (h)", None, 1800),
        ("setup_time M1 (Sek)", "M1", 0.5),
        ("setup_time (分)", None, 30),
        ("setup_time all", None, 30),
        ("setup_time H", "H", 30),
        ("Setup time(s)", None, 30),
    ],
)
def test_a_unit_in_a_name_is_no_machine(tmp_path, name, machine, minutes):
    book = workbook(tmp_path / "plant.xlsx", {name: [["from", "B"], ["A", 30]]})
    for path in (book, text_file(tmp_path / f"{name}.csv", "from,B\nA,30\n")):
        assert rows(path) == [(machine, "A", "B", minutes)]


def test_a_lot_setup_in_hours(tmp_path):
    assert rows(text_file(tmp_path / "product.csv", "product,Lot setup (h)\nA,0.25\nB,\n")) == [
        ("A", 15),
        ("B", None),
    ]
