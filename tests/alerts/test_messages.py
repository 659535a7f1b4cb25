from dataclasses import replace
from zoneinfo import ZoneInfo

from sassched.alerts.messages import late_lot_alerts
from sassched.shop.plan import Forecast, Plan
from tests.db.samples import NOW, at

SEOUL = ZoneInfo("Asia/Seoul")
ON_TIME = Forecast("L0", "A", 1, 1.0, at(60), "on_time", at(30), 0)
LATE = Forecast("L1", "A", 1, 1.0, at(0), "late", at(0.5), 30)


def alerts_for(*forecasts):
    return late_lot_alerts(Plan(NOW, (), forecasts), SEOUL)


def test_no_alert_when_all_is_well():
    assert alerts_for(ON_TIME) == alerts_for() == []


def test_one_alert_lists_the_lots_in_plant_time():
    later = Forecast("L2", "B", 1, 1.0, at(60), "late", at(1590), 1530 * 60)
    unplanned = Forecast("L3", "C", 1, 1.0, at(120), "unplanned", reason="no machine is qualified")
    [alert] = alerts_for(ON_TIME, LATE, later, unplanned)
    assert alert.title == "sassched: 2 late lots and 1 unplanned lot"
    assert alert.body.splitlines() == [
        "Plan from Mon 2027-03-01 17:00. Times are in Asia/Seoul.",
        "",
        "Late:",
        "- L2 (B): due Mon 2027-03-01 18:00, finishes Tue 2027-03-02 19:30, 1 d 1 h 30 min late",
        "- L1 (A): due Mon 2027-03-01 17:00, finishes Mon 2027-03-01 17:00, 30 s late",
        "",
        "Unplanned:",
        "- L3 (C): due Mon 2027-03-01 19:00, not planned: no machine is qualified",
    ]


def test_an_id_stays_on_its_line():
    [alert] = alerts_for(replace(LATE, lot_id="L1\r\nBcc: x\x1b[2J"))
    assert alert.body.splitlines()[-1].startswith(r"- L1\r\nBcc: x\x1b[2J (A)")


def test_a_very_long_list_says_where_the_rest_is():
    [alert] = alerts_for(*(replace(LATE, lot_id=f"L{number}") for number in range(205)))
    assert alert.title == "sassched: 205 late lots"
    assert alert.body.endswith("and 5 more: see the view sassched.current_forecast.")
