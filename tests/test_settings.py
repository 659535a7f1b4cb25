import json
import os
from pathlib import Path

import pytest
from typer.testing import CliRunner

from sassched._errors import InputError
from sassched._settings import Settings, load_settings
from sassched.cli import app

TOML = Path("sassched.toml")


@pytest.fixture(autouse=True)
def empty_surroundings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("SASSCHED_")]:
        monkeypatch.delenv(name)


def refusal():
    with pytest.raises(InputError) as caught:
        load_settings()
    return str(caught.value)


def test_defaults(monkeypatch):
    monkeypatch.setattr("tzlocal.get_localzone_name", lambda: "Asia/Seoul")
    settings = load_settings()
    assert (settings.database_url, settings.alert_urls) == (None, ())
    assert settings.record() == {
        "timezone": "Asia/Seoul",
        "horizon_days": 7,
        "learning": True,
        "seconds": 60,
        "iterations": None,
        "seed": 0,
        "threads": None,
        "method": "tuned",
        "freeze_minutes": 30,
        "move_cost_minutes": 4,
        "reorder_cost_minutes": 15,
        "nightly_cost_share": 0.25,
        "job_time_spread": None,
        "hours_between_breakdowns": None,
        "repair_hours": None,
        "risk_threshold": 0.05,
        "objective": "expected",
        "setup_weight": 0.05,
        "setup_crew": None,
    }


def test_flags_beat_variables_and_variables_beat_the_file(monkeypatch):
    TOML.write_text("horizon_days = 3\nseed = 1\nthreads = 1")
    monkeypatch.setenv("SASSCHED_SEED", "2")
    monkeypatch.setenv("SASSCHED_THREADS", "2")
    settings = load_settings().changed(threads=3, seed=None)
    assert (settings.horizon_days, settings.seed, settings.threads) == (3, 2, 3)


def test_a_later_search_limit_replaces_the_earlier_ones():
    TOML.write_text("seconds = 5")
    counted = load_settings().changed(iterations=100)
    assert (counted.seconds, counted.iterations) == (None, 100)
    assert counted.changed(seed=1).seconds is None
    both = counted.changed(seconds=2, iterations=7)
    assert (both.seconds, both.iterations) == (2, 7)


def test_an_empty_variable_is_unset(monkeypatch):
    TOML.write_text("seed = 4")
    for name in ("SEED", "DATABASE_URL", "CONFIG", "ALERT_URLS", "TIMEZONE"):
        monkeypatch.setenv(f"SASSCHED_{name}", "")
    assert (load_settings().seed, load_settings().database_url) == (4, None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_the_file_as_editors_save_it(encoding, tmp_path):
    mark = "\ufeff" if encoding == "utf-16-be" else ""
    TOML.write_bytes(f'{mark}# 설정\r\nhome = "공장"\r\n'.encode(encoding))
    assert load_settings().home == tmp_path / "공장"


def test_home_is_relative_to_the_named_file(tmp_path, monkeypatch):
    Path("etc").mkdir()
    Path("etc/plant.toml").write_text('home = "data"')
    monkeypatch.setenv("SASSCHED_CONFIG", "etc/plant.toml")
    assert load_settings().home == tmp_path / "etc" / "data"


def test_a_named_file_must_exist(monkeypatch):
    monkeypatch.setenv("SASSCHED_CONFIG", "gone.toml")
    assert refusal() == "Cannot read gone.toml, which SASSCHED_CONFIG names: No such file or directory."


def test_alert_urls_are_a_list_or_separated_by_spaces(monkeypatch):
    TOML.write_text('alert_urls = ["json://a", "json://b"]')
    listed = load_settings().alert_urls
    monkeypatch.setenv("SASSCHED_ALERT_URLS", " json://a \n json://b")
    assert load_settings().alert_urls == listed
    assert [url.get_secret_value() for url in listed] == ["json://a", "json://b"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"horizon_day = 3", "sassched.toml: horizon_day is not a setting. Did you mean horizon_days?"),
        (b"[tool]\nseed = 3", "sassched.toml: tool is not a setting. The settings are database_url, "),
        (b"seconds = 0", "sassched.toml: seconds should be greater than 0."),
        (b"seconds = nan", "sassched.toml: seconds should be greater than 0."),
        (b"threads = true", "sassched.toml: threads should be a number."),
        (b"timezone = 'Asia/Soul'", "such as Asia/Seoul. Did you mean Asia/Seoul?"),
        (b"timezone = '../etc'", "sassched.toml: timezone should be an IANA time zone"),
        (
            b"seed = 1\nseconds = five",
            "sassched.toml is not valid TOML: Invalid value (at line 2, column 11).",
        ),
        (b"home = '\xb0\xf8'", "Save it as UTF-8."),
    ],
)
def test_a_fault_in_the_file_is_named(content, message):
    TOML.write_bytes(content)
    assert message in refusal()


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        (
            "SASSCHED_DATABSE_URL",
            "SASSCHED_DATABSE_URL is not a setting. Did you mean SASSCHED_DATABASE_URL?",
        ),
        ("SASSCHED_DATABASE_URL", "SASSCHED_DATABASE_URL should look like postgresql://"),
        ("SASSCHED_SEED", "SASSCHED_SEED should be a valid integer."),
        ("SASSCHED_TIMEZONE", "SASSCHED_TIMEZONE should be an IANA time zone"),
    ],
)
def test_a_wrong_variable_is_named_without_its_value(variable, message, monkeypatch):
    monkeypatch.setenv(variable, "mysql://planner:hunter2@db/plant")
    assert message in refusal()
    assert "hunter2" not in refusal()


def test_a_wrong_flag_is_named():
    with pytest.raises(InputError, match=r"^--threads should be greater than or equal to 1\.$"):
        Settings().changed(threads=0)


def test_no_secret_is_stored_or_shown():
    settings = Settings(database_url="postgres://u:hunter2@db/plant", alert_urls="json://u:hunter2@hook")
    assert "hunter2" not in json.dumps(settings.record()) + repr(settings)


def test_a_relative_report_folder_starts_at_the_file(tmp_path, monkeypatch):
    (path := tmp_path / "etc" / "plant.toml").parent.mkdir()
    path.write_text('report_folder = "reports"')
    monkeypatch.setenv("SASSCHED_CONFIG", str(path))
    assert load_settings().report_folder == tmp_path / "etc" / "reports"


def test_what_kubernetes_injects_is_ignored(monkeypatch, caplog):
    for service in ("SASSCHED", "SASSCHED_BOARD", "SASSCHED_DB", "SASSCHED_PREFECT"):
        for name, value in {
            "SERVICE_HOST": "10.0.0.11",
            "SERVICE_PORT": "4200",
            "SERVICE_PORT_HTTP": "4200",
            "PORT": "tcp://10.0.0.11:4200",
            "PORT_4200_TCP": "tcp://10.0.0.11:4200",
            "PORT_4200_TCP_PROTO": "tcp",
            "PORT_4200_TCP_PORT": "4200",
            "PORT_4200_TCP_ADDR": "10.0.0.11",
        }.items():
            monkeypatch.setenv(f"{service}_{name}", value)
    monkeypatch.setenv("SASSCHED_DASK_ADDRESS", "tcp://dask:8786")
    settings = load_settings()
    assert (settings.prefect_port, settings.dask_address.get_secret_value()) == (4200, "tcp://dask:8786")
    assert caplog.messages == []
    monkeypatch.setenv("SASSCHED_PREFECT_PORT", "4300")
    assert load_settings().prefect_port == 4300


def test_another_unknown_variable_is_a_warning_of_the_command(monkeypatch, database_url):
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    monkeypatch.setenv("SASSCHED_IMAGE_TAG", "hunter2")
    monkeypatch.setenv("SASSCHED_DB_URL", "hunter2")
    done = CliRunner().invoke(app, ["db", "upgrade"])
    assert done.exit_code == 0
    assert done.stderr.splitlines() == [
        "Warning: The environment variable SASSCHED_DB_URL is not a setting, and is ignored. "
        "Did you mean SASSCHED_DATABASE_URL?",
        "Warning: The environment variable SASSCHED_IMAGE_TAG is not a setting, and is ignored.",
    ]
