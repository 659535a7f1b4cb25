"""The board's pages in a real browser."""

from datetime import timedelta

import pytest
from playwright.sync_api import expect

from sassched.board.poller import Poller
from sassched.db.machines import mark_up, set_down_status
from sassched.service import steering
from sassched.shop.plan.addresses import lot_address, machine_address
from tests.board.floor import MARKUP, ODD_IDS
from tests.browser import DESKTOP, PHONE, fits_the_screen, texts

pytestmark = pytest.mark.xdist_group("browser")
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def screens(browser):
    return {"desktop": browser.new_context(**DESKTOP), "phone": browser.new_context(**PHONE)}


@pytest.fixture
def opened(screens, floor):
    """Opens a page, which may raise no error, break no rule of its policy and ask no other server."""
    pages, events = [], []

    def opened(path, screen="desktop"):
        pages.append(page := screens[screen].new_page())
        page.on("pageerror", lambda error: events.append(str(error)))
        page.on("dialog", lambda dialog: events.append(dialog.message))
        page.on("console", lambda it: "Failed to load" in it.text or events.append(it.text))
        page.on("request", lambda it: it.url.startswith(floor.address("/")) or events.append(it.url))
        page.goto(floor.address(path))
        return page

    yield opened
    for page in pages:
        page.close()
    assert events == []


@pytest.mark.parametrize("screen", ["desktop", "phone"])
def test_from_the_plant_to_a_machine_to_a_lot_to_a_search(opened, floor, screen):
    page = opened("/", screen)
    assert texts(page, ".tile strong")[:3] == ["11", "1", "1"]
    expect(page.locator("#late-lots tr", has_text="L2")).to_contain_text("M2 is down for 30 min")
    assert texts(page, "#unplanned-lots td a") == ["L3"]
    assert "Asia/Seoul" in page.inner_text("#age")
    expect(page.locator("#gantt rect.late").first).to_be_visible()
    assert fits_the_screen(page)

    page.locator(".machine-card", has_text="M2").click()
    expect(page.locator("#now h2")).to_contain_text("Setting up")
    product, quantity, start, end = texts(page, "#now dd")
    assert (product, quantity, start[-5:], end[-5:]) == ("B", "2", floor.clock(15), floor.clock(125))
    assert fits_the_screen(page)

    page.click("#now .job a")
    expect(page.locator("#why")).to_contain_text("25 min late.")
    assert texts(page, "#split .total td")[::2] == ["Total", "2 h 05 min"]
    assert fits_the_screen(page)

    page.fill("#q", "b l")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Lots that match “b l”")
    assert texts(page, "#found td:first-child") == ["L2", "L5"]
    assert fits_the_screen(page)
    page.click("#top >> text=Machines")
    expect(page.locator(".machine-card")).to_have_count(2 + len(ODD_IDS))
    assert fits_the_screen(page)


def test_odd_ids_stay_text_and_their_links_lead_to_them(opened):
    page = opened("/", "phone")
    assert page.locator("img").count() == 0
    follow = """(links) => Promise.all(links.map(async (link) => {
        const found = new DOMParser().parseFromString(await (await fetch(link.href)).text(), "text/html");
        return found.querySelector("h1").firstChild.textContent }))"""
    assert set(page.eval_on_selector_all(".machine-card", follow)) == {"M1", "M2", *ODD_IDS}
    assert set(page.eval_on_selector_all("#late-lots td a", follow)) == {
        f"Lot {it} " for it in ("L2", *ODD_IDS)
    }
    page = opened(machine_address("", MARKUP), "phone")
    assert [texts(page, "#now dd")[number] for number in (0, -1)] == [MARKUP, MARKUP]  # product and tool
    assert fits_the_screen(page)
    page.click("#now .job a")
    expect(page.locator(".tile strong").first).to_have_text(MARKUP)
    assert fits_the_screen(page)
    page.fill("#q", MARKUP)
    page.keyboard.press("Enter")
    expect(page.locator("#found td:first-child")).to_have_text([MARKUP])
    assert (page.input_value("#q"), page.locator("img").count()) == (MARKUP, 0)


def test_pages_follow_a_new_plan_and_a_restored_one_and_keep_their_place(opened, floor):
    run, before = floor.run, floor.replan()
    machine, lot, plant = opened("/machines/M2", "phone"), opened(lot_address("", "L2")), opened("/")
    machine.fill("#q", "half a wo")
    lot.focus("#batches td a")
    plant.click("#zoom-in")
    plant.fill("#search", "no such l")
    plant.keyboard.press("ArrowLeft")
    place = "Math.round(document.getElementById('schedule').getBoundingClientRect().top)"
    plant.evaluate("document.getElementById('schedule').scrollIntoView()")
    span, top = plant.inner_text("#span"), plant.evaluate(place)

    set_down_status(run.engine, "M2", run.now + timedelta(hours=3))
    after = floor.replan()
    expect(plant.locator("h1")).to_contain_text(f"Plan {after}")
    expect(plant.locator(".machine-card.is-down strong")).to_have_text(["M2"])
    assert (plant.inner_text("#span"), plant.evaluate(place)) == (span, pytest.approx(top, abs=1))
    plant.keyboard.type("!")
    assert plant.input_value("#search") == "no such !l"
    expect(machine.locator("#now h2")).to_contain_text("Down until")
    assert machine.inner_text("#between").startswith("Setup 15 min for B")
    assert (texts(machine, "#next .job a"), machine.input_value("#q")) == (["L2"], "half a wo")
    expect(lot.locator("#history tbody tr").first).to_contain_text("2 h 30 min later")
    expect(lot.locator("#batches td a")).to_be_focused()

    mark_up(run.engine, "M2")
    steering.restore(run.engine, run.settings, before, "Kim", "<b>a false alarm</b>")
    expect(machine.locator("#now h2")).to_contain_text("Setting up")
    expect(machine.locator(".notice:visible b")).to_have_text(
        ["Planning is paused.", "An earlier plan is current again."]
    )
    steering.resume(run.engine, run.settings, "Kim", None)
    floor.replan()
    expect(machine.locator(".notice:visible")).to_have_count(0)


def test_now_and_next_move_with_the_clock_and_a_plan_grows_stale(opened, floor, monkeypatch):
    plant, page = opened("/"), opened("/machines/M2")
    plant.evaluate("document.getElementById('gantt').dataset.drawn = 'once'")
    monkeypatch.setattr(Poller, "now", lambda _: floor.run.now + timedelta(minutes=70))
    expect(page.locator("#now")).to_contain_text("Blade check")
    expect(plant.locator(".machine-card.is-downtime strong")).to_have_text(["M2"])
    assert plant.get_attribute("#gantt", "data-drawn") == "once"
    monkeypatch.setattr(Poller, "now", lambda _: floor.run.now + timedelta(hours=30, minutes=30))
    expect(page.locator(".notice:visible")).to_contain_text("This plan is stale. It was published 30 h")
    expect(page.locator(".batches .past")).to_have_count(1)
    monkeypatch.undo()
    expect(page.locator("#now h2")).to_contain_text("Setting up")  # as when a wrong clock is put right


def test_the_last_plan_stays_while_the_database_or_the_board_is_away(opened, floor):
    page = opened("/machines/M1", "phone")
    with floor.database_away():
        expect(page.locator(".notice:visible b")).to_have_text("The database is away.")
        page.click("#now .job a")
        expect(page.locator("#history")).to_contain_text("cannot be read at present")
        assert "on time with 10 min to spare" in page.inner_text("#why")
        page.evaluate("scrollTo(0, 5000)")
        expect(page.locator(".notice:visible")).to_be_in_viewport()
    expect(page.locator(".notice:visible")).to_have_count(0)
    expect(page.locator("#history tbody tr").first).to_contain_text(floor.clock(80))

    page.context.set_offline(True)
    expect(page.locator(".notice:visible b")).to_have_text("The board is away.")
    assert "L1" in page.inner_text("h1")
    page.context.set_offline(False)
    expect(page.locator(".notice:visible")).to_have_count(0)


def test_a_machines_page_prints_on_one_sheet_with_the_plans_age(opened):
    page = opened("/machines/M1")
    page.emulate_media(media="print")
    assert [page.is_visible(it) for it in ("#top", "#print", "#age", ".batches")] == [
        False,
        False,
        True,
        True,
    ]
    assert b"/Count 1\n" in page.pdf(prefer_css_page_size=True)
