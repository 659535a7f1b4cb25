from dataclasses import replace
from zoneinfo import ZoneInfo

from sassched.alerts import messages
from sassched.alerts.news import news_in
from sassched.shop.plan.model import Forecast, Plan
from tests.db.samples import NOW, at

ON_TIME = Forecast("L0", "A", 1, 1.0, at(60), "on_time", at(30), 0)
LATE = Forecast("L1", "A", 1, 1.0, at(0), "late", at(0.5), 30)
VERY_LATE = Forecast("L2", "B", 1, 1.0, at(60), "late", at(1590), 1530 * 60)
UNPLANNED = Forecast("L3", "C", 1, 1.0, at(120), "unplanned", reason="no machine is qualified")


def alert_on(*forecasts, told=None, nightly=False):
    plan = Plan(NOW, (), forecasts)
    news = news_in(plan, told or {}, 0)
    about = messages.Occasion(7, "manual", ZoneInfo("Asia/Seoul"))
    return messages.digest(plan, news, about, 0) if nightly else messages.changes(plan, news, about)


def test_one_alert_lists_what_is_new_in_plant_time():
    others = replace(ON_TIME, lot_id="L4"), replace(LATE, lot_id="L5")
    told = {"L0": 600, "L2": 7200, "L4": None, "L5": 30}
    alert = alert_on(ON_TIME, LATE, VERY_LATE, UNPLANNED, *others, told=told)
    assert alert.title == (
        "sassched: 1 lot newly late, 1 later than last reported, 1 newly unplanned, 1 on time again, "
        "1 planned again"
    )
    assert alert.body.splitlines() == [
        "Plan 7 (manual), from 2027-03-01 17:00. Times are in Asia/Seoul.",
        "6 lots: 2 on time, 3 late, 1 unplanned.",
        "",
        "Newly late:",
        "- L1 (A): due 2027-03-01 17:00, finishes 2027-03-01 17:00, 1 min late",
        "",
        "Later than last reported:",
        "- L2 (B): due 2027-03-01 18:00, finishes 2027-03-02 19:30, 25 h 30 min late (was 2 h 00 min late)",
        "",
        "Newly unplanned:",
        "- L3 (C): due 2027-03-01 19:00, not planned: no machine is qualified",
        "",
        "On time again:",
        "- L0 (A): due 2027-03-01 18:00, finishes 2027-03-01 17:30, on time (was 10 min late)",
        "",
        "Planned again:",
        "- L4 (A): due 2027-03-01 18:00, finishes 2027-03-01 17:30, on time",
    ]


def test_the_digest_names_every_late_and_unplanned_lot_once_and_the_latest_first():
    told = {"L1": 30, "L2": 1530 * 60, "L3": None}
    new = replace(LATE, lot_id="L9")
    alert = alert_on(ON_TIME, LATE, VERY_LATE, UNPLANNED, new, told=told, nightly=True)
    assert alert.title == "sassched nightly: 3 lots late, 1 unplanned"
    totals, *sections = alert.body.split("\n\n")
    assert "Total tardiness 25 h 31 min" in totals
    assert [[line.partition(" (")[0] for line in section.splitlines()] for section in sections] == [
        ["Newly late:", "- L9"],
        ["Still late:", "- L2", "- L1"],
        ["Still unplanned:", "- L3"],
    ]


def test_the_digest_says_when_all_is_well():
    assert alert_on(ON_TIME, nightly=True).title == "sassched nightly: every lot is on time"
    assert alert_on(nightly=True).title == "sassched nightly: no lots to plan"


def test_an_id_stays_on_its_line():
    alert = alert_on(replace(LATE, lot_id="L1\r\nBcc: x\x1b[2J"))
    assert alert.body.splitlines()[-1].startswith(r"- L1\r\nBcc: x\x1b[2J (A)")


def test_a_very_long_list_says_where_the_rest_is():
    alert = alert_on(*(replace(LATE, lot_id=f"L{number}") for number in range(205)))
    assert alert.title == "sassched: 205 lots newly late"
    assert alert.body.endswith("and 5 more: see the view sassched.current_forecast.")


def test_only_an_alert_without_bad_news_is_good_news():
    assert alert_on(ON_TIME, told={"L0": 3600}).good_news
    assert alert_on(ON_TIME, nightly=True).good_news
    assert not alert_on(ON_TIME, VERY_LATE, told={"L0": 3600}).good_news
    assert not alert_on(VERY_LATE, told={"L2": 1530 * 60}, nightly=True).good_news


def test_the_digest_lists_slightly_late_lots_apart():
    plan = Plan(NOW, (), (LATE,))
    alert = messages.digest(
        plan, news_in(plan, {}, 3600), messages.Occasion(7, "nightly", ZoneInfo("UTC")), 3600
    )
    assert alert.body.split("\n\n")[1].startswith("Slightly late:\n- L1")
