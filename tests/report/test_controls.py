"""What a reader can do with the chart and the tables, at a desk, on a phone and on paper."""

from dataclasses import replace
from urllib.parse import quote

import pytest

from sassched.report import gantt, rendering
from sassched.shop.plan.model import Pause
from tests.browser import DESKTOP, PHONE, fits_the_screen, texts
from tests.report.plans import ZONE, at, batch, large, off_shift, over_a_weekend, report

pytestmark = pytest.mark.xdist_group("browser")

both_sizes = pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a plan's report. The page may log nothing, and request nothing but itself."""
    path, events, pages = tmp_path / "report.html", [], []

    def opened(plan, screen=DESKTOP):
        pages.append(page := browser.new_page(**screen))
        for name in ("console", "pageerror"):
            page.on(name, lambda event: events.append(str(event)))
        page.on("request", lambda request: events.append(request.url))
        path.write_text(report(plan), encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield opened
    pages[0].close()
    assert events == [path.as_uri()]


def each(page, selector, expression):
    return page.locator(selector).evaluate_all(f"all => all.map(it => {expression})")


def shown(page, selector):
    """The texts of the elements that can be seen. Playwright's :visible is slow on long tables."""
    visible = "[...document.querySelectorAll(selector)].filter(it => it.checkVisibility())"
    return page.evaluate(f"selector => {visible}.map(it => it.textContent)", selector)


def lots_shown(page):
    return shown(page, "#all-lots td:first-child")


def sort_by(page, heading):
    page.click(f"xpath=//*[@id='all-lots']//th/button[.='{heading}']")
    return lots_shown(page)


def swap_in(page, plan):
    """Replaces the content as the board does."""
    content = report(plan).partition('<main id="content">')[2].rpartition("</main>")[0]
    page.evaluate("html => { document.getElementById('content').innerHTML = html; setUp(); }", content)


@both_sizes
def test_colouring_by_product_and_folding(opened, screen):
    page = opened(over_a_weekend(), screen)
    assert page.locator("#gantt [data-lot=L2] rect.on_time").count() == 2
    page.check("#by-product")
    page.check("#fold")
    axle, gear = each(page, "#products rect", "getComputedStyle(it).fill")
    assert axle != gear
    assert each(page, "#gantt rect.product", "getComputedStyle(it).fill") == [axle, gear, gear, gear]
    assert each(page, "#gantt .mark.late", "it.parentNode.dataset.lot") == ["L9", "L10", "L10"]
    widths = each(page, "#gantt rect.product", "it.width.baseVal.value")
    assert [4 * width / widths[0] for width in widths] == pytest.approx([4, 7, 8, 8], abs=0.01)
    assert texts(page, "#gantt [data-lot=L2] text") == ["L2", "Gear × 1,200"]
    assert texts(page, ".axis .day") == ["Fri 5 Mar", "Mon 8 Mar"]
    assert all("08:00" <= hour < "16:00" for hour in texts(page, ".axis .hour"))
    page.click("#zoom-in")
    assert texts(page, "#span") == ["Fri 5 Mar 12:00 to Mon 8 Mar 12:00"]
    page.click("#later")
    assert texts(page, "#span") == ["Mon 8 Mar 08:00 to Mon 8 Mar 16:00"]


def test_a_fold_hides_no_work():
    def folds(pauses):
        found = gantt.folds(replace(over_a_weekend(), pauses=pauses))
        return [tuple((second - at(0).timestamp()) / 3600 for second in fold) for fold in found]

    nights = off_shift("M2", (16, 80))
    assert folds(nights) == []  # M10 works round the clock
    assert folds(nights + off_shift("M10", (18, 32), (36, 82))) == [(18, 32), (36, 80)]
    assert folds((*nights, Pause("M10", at(8), at(96), "down"))) == [(16, 80)]
    assert folds(tuple(Pause(name, at(20), at(30), "downtime") for name in ("M2", "M10"))) == []


@both_sizes
def test_sorting_and_filtering_all_lots(opened, screen):
    page = opened(over_a_weekend(), screen)
    assert lots_shown(page) == ["L9", "L1", "L10", "L2"]
    assert sort_by(page, "Lot") == ["L1", "L2", "L9", "L10"]
    assert sort_by(page, "Jobs") == ["L1", "L10", "L9", "L2"]
    assert sort_by(page, "Late by")[:2] == ["L9", "L10"]
    assert sort_by(page, "Late by")[:2] == ["L10", "L9"]  # empty cells stay last
    assert texts(page, "[aria-sort=descending]") == ["Late by"]
    assert sort_by(page, "State") == ["L1", "L10", "L9", "L2"]
    for typed, lots in {"GEAR": ["L10", "L2"], "m2": ["L9", "L2"], "late": ["L10", "L9"], "03": []}.items():
        page.fill(".filter", typed)
        assert lots_shown(page) == lots
    assert texts(page, "#all-lots .rest") == ["0 of 4 match “03”. "]


def test_dispatch_lists_and_due_dates_without_a_time(opened):
    page = opened(over_a_weekend())
    assert texts(page, "#dispatch h3") == ["M2", "M10"]
    row = zip(texts(page, "#dispatch-M2 th"), texts(page, "#dispatch-M2 tr:last-child td"), strict=True)
    assert dict(row) == {
        "Lot": "L2",
        "Product": "Gear",
        "Jobs": "1,200",
        "Tool": "T1",
        "Setup": "1 h 00 min",
        "Setup starts": "2027-03-05 12:00",
        "Starts": "2027-03-05 13:00",
        "Ends": "2027-03-08 12:00",
        "Lot due": "2027-03-08",
        "Note": "",
    }
    assert texts(page, "#late-lots [data-label=Due]") == ["2027-03-05", "2027-03-05 10:00"]
    page.click("#late-lots button")
    assert "Due 2027-03-05" in texts(page, ".axis text")
    assert "2027-03-06" not in page.inner_text("body")


def test_long_ids_with_markup_fit_a_phone(opened):
    lot, machine, product, tool = (f"\"'><img src=x>{kind}{'W' * 60}" for kind in "LMPT")
    page = opened(over_a_weekend(lot, machine, product, tool), PHONE)
    page.check("#by-product")
    page.locator("#gantt rect.product").first.tap()  # its machine sorts first
    assert texts(page, "#picked strong") == texts(page, "#late-lots .picked button") == [lot]
    assert tool in texts(page, "#dispatch [data-label=Tool]")
    assert page.locator("img").count() == 0
    assert page.is_hidden("#tip")
    assert fits_the_screen(page)
    assert max(each(page, ".cards td", "it.getBoundingClientRect().right")) <= 375


def test_a_running_job_whose_lot_has_no_forecast(opened):
    plan = over_a_weekend()
    held = batch("M3", 1, "H1", "Hub", 1, 7, 20, running=True)
    page = opened(replace(plan, assignments=(*plan.assignments, held)))
    page.click("#dispatch-M3 button")
    assert texts(page, "#picked div")[0] == "Only its running job is planned"
    assert page.is_disabled("#fold")  # M3 has no shifts


def test_a_new_plan_keeps_the_readers_choices(opened):
    page = opened(over_a_weekend())
    page.check("#by-product")
    page.check("#fold")
    page.click("#late-lots button")
    page.click("#zoom-in")
    sort_by(page, "Jobs")
    page.click("#dispatch-M2 summary")
    page.fill(".filter", "L")
    span, (axle, _) = texts(page, "#span"), each(page, "#products rect", "it.getAttribute('fill')")
    swap_in(page, over_a_weekend(product="Arm"))  # sorts before Axle
    assert texts(page, "#span") == span
    assert page.is_checked("#fold")
    assert page.get_attribute("#products span:has-text('Axle') rect", "fill") == axle
    assert texts(page, "#picked strong") == ["L10"]
    assert lots_shown(page) == ["L1", "L10", "L9", "L2"]
    assert page.is_hidden("#dispatch-M2 table")
    page.keyboard.type("1")
    assert lots_shown(page) == ["L1", "L10"]
    swap_in(page, replace(over_a_weekend(), assignments=(), forecasts=()))
    page.keyboard.press("Escape")
    swap_in(page, over_a_weekend(lot="L11"))
    assert page.is_hidden("#picked")
    assert lots_shown(page) == ["L1", "L11"]


def test_a_large_plant_is_drawn_as_it_is_read_and_printed_in_full(opened):
    page = opened(large(machines=80, lots_each=4))
    assert "M79" not in texts(page, "#gantt .machine")
    page.fill("#search", "L319")
    assert texts(page, "#gantt .picked text") == ["L319", "P39 × 320"]
    assert page.evaluate("document.getElementById('gantt').scrollTop") > 2000
    assert len(lots_shown(page)) == 200
    sort_by(page, "Jobs")
    assert sort_by(page, "Jobs")[0] == "L319"
    assert len(shown(page, "#dispatch table")) == 0

    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert len(texts(page, "#gantt .machine")) == len(shown(page, "#dispatch table")) == 80
    assert len(lots_shown(page)) == 320
    assert shown(page, ".controls") == []
    page.emulate_media(media="screen")
    page.evaluate("dispatchEvent(new Event('afterprint'))")

    assert page.locator("#dispatch details[open]").count() == 0
    assert texts(page, "#all-lots .rest button") == ["Show all 320"]
    page.click("#all-lots .rest button")
    assert len(lots_shown(page)) == 320


def test_links_lead_to_lots_and_machines(browser):
    links = rendering.Links(lambda lot: f"/lot/{quote(lot)}", lambda machine: f"/machine/{quote(machine)}")
    templates = rendering.environment()
    source = """{% extends "base.html" %}{% import "macros.html" as show %}{% block content %}
        {{ show.schedule(plan, zone, links) }}{{ show.all_lots(plan, zone, links) }}{% endblock %}"""
    values = {"plan": over_a_weekend('<"L>', "M#1"), "zone": ZONE, "links": links}
    with browser.new_page(**DESKTOP) as page:
        page.set_content(templates.from_string(source).render(values, assets=rendering.assets(templates)))
        page.fill("#search", '<"L>')
        lot, machine = "/lot/%3C%22L%3E", "/machine/M%231"
        assert each(page, "#all-lots .picked a", "it.getAttribute('href')") == [lot, machine]
        assert each(page, "#schedule a", "it.getAttribute('href')") == [lot, "/machine/M2", machine]
