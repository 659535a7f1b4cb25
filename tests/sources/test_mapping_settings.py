from pathlib import Path

import pytest

from sassched._errors import InputError
from sassched._settings import load_settings

QUERY = "-- 작업 지시\r\nSELECT '{}' AS lot_id;\r\n"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def loaded(toml):
    Path("sassched.toml").write_text(toml)
    return load_settings()


@pytest.mark.parametrize(
    ("saved_as", "setting", "word"),
    [
        ("utf-8-sig", "", "대기"),
        ("utf-16", "", "대기"),
        ("cp949", "cp949", "대기"),
        ("utf-8", "cp949", "대기"),
        ("cp949", "", "wait"),
    ],
)
def test_a_query_file_as_windows_saves_it(saved_as, setting, word, monkeypatch):
    Path("etc/sql").mkdir(parents=True)
    Path("etc/sql/lot.sql").write_bytes(QUERY.format(word).encode(saved_as))
    Path("etc/plant.toml").write_text("[sources.lot]\nfile = 'sql\\lot.sql'")
    monkeypatch.setenv("SASSCHED_CONFIG", "etc/plant.toml")
    monkeypatch.setenv("SASSCHED_ENCODING", setting)
    source = load_settings().changed(seed=1).sources["lot"]
    assert source.query.split("\n")[1] == f"SELECT '{word}' AS lot_id;"
    assert source.place == "etc/sql/lot.sql, sources.lot in etc/plant.toml"


def test_the_settings_for_files():
    settings = loaded('date_order = "DMY"\ndecimal_mark = ","\n[headings.lot]\n"Work order" = "lot_id"')
    assert (settings.date_order, settings.decimal_mark) == ("dmy", ",")
    assert settings.headings == {"lot": {"Work order": "lot_id"}}


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ("[sources.lots]\nquery = 'SELECT 1'", "sources: there is no input table lots. Did you mean lot?"),
        ("[sources.lot]\nqeury = 'SELECT 1'", "sources.lot has no key qeury. Did you mean query?"),
        ("[sources]\nlot = 'SELECT 1'", "sources.lot should be a section, with query = "),
        ("[sources.lot]\nquery = 'a'\nfile = 'b'", "sources.lot should have either a query or a file."),
        ("[sources.lot]\nquery = '; -- later'", "sources.lot has an empty query."),
        ("[sources.lot]\nquery = 'a'\ndatabase = 'postgres://u:hunter2@db'", 'should be "source" or'),
        ("[sources.lot]\nfile = 'gone.sql'", "sources.lot: cannot read gone.sql: No such file"),
        (
            "[sources.lot]\nfile = 'korean.sql'",
            "korean.sql is neither UTF-8 nor UTF-16. Save it as UTF-8, or",
        ),
        ("source_database_url = 'mysql://u:hunter2@db'", "source_database_url should look like postgresql"),
        ("[headings.lot]\nDue = 'due'", 'headings.lot."Due": lot has no column due. Did you mean due_at?'),
        ("[headings.lot]\nlot_id = 'Order'", 'the wrong way round. Write "Order" = "lot_id".'),
        ("encoding = 'hex'", "encoding should name a text encoding"),
        ("date_order = 'dym'", "date_order should be 'dmy', 'mdy' or 'ymd'."),
    ],
)
def test_a_fault_is_named(toml, words):
    Path("korean.sql").write_bytes(QUERY.format("대기").encode("cp949"))
    with pytest.raises(InputError, match=r"^sassched\.toml: ") as caught:
        loaded(toml)
    assert words in str(caught.value)
    assert "hunter2" not in str(caught.value)


def test_sources_are_not_a_variable(monkeypatch):
    monkeypatch.setenv("SASSCHED_SOURCES", "{")
    with pytest.raises(InputError, match="SASSCHED_SOURCES can be set only in"):
        load_settings()
