"""The report in a real browser, in a zone that is not the plant's."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from sassched._settings import Settings
from sassched.db.inputs import insert_snapshot
from sassched.runs.run import Run
from sassched.service.planning import replan_and_report
from sassched.shop.inputs.snapshot import snapshot_of
from tests.browser import DESKTOP, texts
from tests.hand_shop import NOW, hand_shop

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture
def report_of(browser, engine, tmp_path):
    """Plans a shop and opens its report. The page may log nothing, and request nothing but itself."""
    page = browser.new_page(**DESKTOP)
    events, address = [], (tmp_path / "latest.html").as_uri()
    for name in ("console", "pageerror"):
        page.on(name, lambda event: events.append(str(event)))
    page.on("request", lambda request: events.append(request.url))

    def report_of(snapshot, timezone="Asia/Seoul", **more):
        insert_snapshot(engine, snapshot)
        settings = Settings(timezone=timezone, threads=1, report_folder=tmp_path, **more)
        replan_and_report(Run(engine, settings.changed(iterations=2000), snapshot.now))
        page.goto(address)
        return page

    yield report_of
    page.close()
    assert events == [address]


def one_lot(now, minutes, name="L1", machine="M1", product="A", **tables):
    return snapshot_of(
        now,
        machine=[{"machine_id": machine}],
        lot=[{"lot_id": name, "product": product, "quantity": 1, "due_at": now + timedelta(hours=1)}],
        process_time=[{"machine_id": machine, "product": product, "minutes": minutes}],
        **tables,
    )


def test_the_hand_shop_in_plant_time(report_of):
    page = report_of(hand_shop())
    assert texts(page, ".tile strong") == ["1", "1", "1", "25 min", "50 min", "15 min"]
    late = ["L2", "B", "2", "2027-03-01 18:40", "2027-03-01 19:05", "25 min", "M2 is down for 30 min"]
    assert texts(page, "#late-lots td") == late
    assert texts(page, "#unplanned-lots button") == ["L3"]
    assert texts(page, "#span") == ["Mon 1 Mar 16:50 to Mon 1 Mar 19:05"]
    assert texts(page, "#load tbody tr:last-child .number") == ["24%", "1.3 h", "0.2 h", "0.5 h", "4.9 h"]
    setup, first, second, pause = (
        bar.evaluate("bar => bar.width.baseVal.value")
        for kind in ("setup", "late", "downtime")
        for bar in page.locator(f"#gantt rect.{kind}").all()
    )
    assert [15 * width / setup for width in (first, second, pause)] == pytest.approx([45, 35, 30], abs=0.01)
    page.hover("#gantt rect.downtime")
    assert texts(page, "#tip *") == ["M2: Downtime", "Mon 1 Mar 18:00 to Mon 1 Mar 18:30", "Blade check"]


def test_picking_a_lot_shows_its_parts_and_due_date(report_of):
    page = report_of(hand_shop(), job_time_spread=0.5)
    assert texts(page, "#lots-at-risk button") == ["L1"]
    page.locator("#gantt rect.risk").first.click()
    assert texts(page, "#gantt .picked text") == ["L1", "A × 1", "L1", "A × 2"]
    assert "Due 2027-03-01 18:30" in texts(page, ".axis text")
    assert texts(page, "#picked div")[-1] == "M1: 2 jobs, Mon 1 Mar 17:20 to Mon 1 Mar 18:20"
    page.click("#late-lots tbody tr")
    assert texts(page, "#picked strong") == ["L2"]
    page.fill("#search", "l3")
    assert "Unplanned" in page.inner_text("#picked")
    assert page.locator(".axis .due").count() == 1  # past the last batch
    page.keyboard.press("Escape")
    assert page.is_hidden("#picked")
    assert page.locator("#gantt .due").count() == 0


def test_zooming(report_of):
    page = report_of(one_lot(NOW, 480))
    page.click("#zoom-in")
    assert texts(page, "#span") == ["Mon 1 Mar 19:00 to Mon 1 Mar 23:00"]
    page.click("#later")
    assert texts(page, "#span") == ["Mon 1 Mar 21:00 to Tue 2 Mar 01:00"]
    page.click("#whole")
    bar = page.locator("#gantt rect.late").bounding_box()
    page.mouse.move(bar["x"] + 0.24 * bar["width"], bar["y"] + 5)
    page.mouse.down()
    page.mouse.move(bar["x"] + 0.51 * bar["width"], bar["y"] + 5)
    page.mouse.up()
    hours = texts(page, ".hour")
    assert "19:00" <= hours[1] < hours[-1] <= "21:00"


@pytest.mark.parametrize(
    ("day", "hours"),
    [
        ((3, 28), ["01:00", "01:30", "03:00", "03:30", "04:00", "04:30"]),
        ((10, 31), ["02:00", "02:30", "02:00", "02:30", "03:00", "03:30"]),
    ],
)
def test_the_axis_follows_the_plants_clock_change(report_of, day, hours):
    page = report_of(one_lot(datetime(2027, *day, tzinfo=UTC), 600), "Europe/Berlin")
    assert texts(page, ".hour")[:6] == hours


def test_markup_shows_as_text(report_of):
    lot, machine, product = '</script><img src="x"><!--', "<b>M</b>&amp;", "<a href='x'>{{ 1 }}</a>"
    pause = {"starts_at": NOW, "ends_at": NOW + timedelta(hours=1), "reason": "<i>oil</i>"}
    page = report_of(one_lot(NOW, 120, lot, machine, product, downtime=[pause]))
    assert texts(page, "#gantt > svg:last-child text") == [machine, "<i>oil</i>", lot, f"{product} × 1"]
    assert texts(page, "#late-lots td")[:2] == [lot, product]
    assert texts(page, "#all-lots td")[:2] == texts(page, "#dispatch td")[:2] == [lot, product]
    assert texts(page, "#dispatch h3") == texts(page, "#all-lots td:last-child") == [machine]
    page.check("#by-product")
    assert texts(page, "#products span") == [product]
    page.click("#gantt rect.product")
    assert texts(page, "#picked strong") == texts(page, "#tip strong") == [lot]
    assert page.locator("img, i, a[href=x], b:text-is('M')").count() == 0
    assert page.get_attribute("meta[http-equiv]", "content").startswith("default-src 'none';")


def test_an_empty_plan(report_of):
    shop = hand_shop()
    page = report_of(replace(shop, lot=shop.lot.assign(status="done")))
    assert texts(page, ".empty") == ["There are no lots to plan."]
