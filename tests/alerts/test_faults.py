from sassched._settings import Settings
from sassched.alerts.incidents import report_cleared, report_fault


def test_a_fault_is_told_once_and_so_is_its_end(engine, webhook):
    settings = Settings(timezone="UTC", engineer_alert_urls=webhook.url, plant_name="Fab 2")
    for store in (engine, None):
        report_cleared(store, settings, "blocked")
        for _ in range(2):
            report_fault(store, settings, "blocked", "a run is blocked", "By pid 7.")
        for _ in range(2):
            report_cleared(engine, settings, "blocked")
    titles = ["[Fab 2] sassched: a run is blocked", "[Fab 2] sassched: all clear (was: a run is blocked)"]
    assert [message["title"] for message in webhook.messages] == titles * 2
