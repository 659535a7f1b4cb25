from datetime import timedelta

from sassched._settings import Settings
from sassched.alerts.incidents import report_fault
from sassched.db.inputs import insert_snapshot
from sassched.db.machines import set_down_status
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.shop.plan.addresses import lot_address
from tests.hand_shop import NOW, hand_shop


def test_alerts_link_to_the_board_its_machines_and_its_lots(engine, webhook):
    settings = Settings(timezone="UTC", threads=1, alert_urls=webhook.url, board_url="http://plans:8040/")
    insert_snapshot(engine, hand_shop())
    replan(Run(engine, settings.changed(iterations=500), NOW))
    set_down_status(engine, "M2", NOW + timedelta(hours=5))
    replan(Run(engine, settings.changed(iterations=500), NOW, "breakdown"))
    report_fault(engine, settings, "settings", "A fault", "Its cause.")
    links = [[word for word in it["message"].split() if "://" in word] for it in webhook.messages]
    paths = [[link.removeprefix("http://plans:8040") for link in each] for each in links]
    assert paths == [["/", "/lots/L2", "/lots/L3"], ["/machines/M2", "/", "/lots/L2"], ["/"]]


def test_a_link_is_one_word_that_no_mail_program_cuts_short():
    assert lot_address("http://b", "a/b (1)?가.") == "http://b/lots/a%2Fb%20%281%29%3F%EA%B0%80%2E"
