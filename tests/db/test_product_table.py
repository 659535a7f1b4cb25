"""The product table and a lot's max_machines, from files and sources to the plan and its replay."""

from pathlib import Path

import pytest
from sqlalchemy.exc import IntegrityError
from typer.testing import CliRunner

from sassched._errors import InputError
from sassched._mappings import Source
from sassched._settings import Settings
from sassched.cli import app
from sassched.db.reading import read_snapshot
from sassched.questions.present import read_present, with_new_lot
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.service.input_changes import input_changes
from sassched.shop.build.week import build_week
from tests.db.samples import NOW, sql

SETTINGS = Settings(timezone="UTC", seconds=None, iterations=2000, threads=1)


def sassched(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0
    return done.output


def imported(text, name="Products.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return sassched("import", name)


def sizes(plan):
    return sorted(batch.quantity for batch in plan.assignments)


@pytest.fixture(autouse=True)
def shop(engine, database_url, tmp_path, monkeypatch):
    sql(
        engine,
        f"""INSERT INTO sassched.machine (machine_id) VALUES ('M1'), ('M2');
        INSERT INTO sassched.process_time VALUES ('M1', 'A', 60), ('M2', 'A', 60);
        INSERT INTO sassched.lot VALUES ('L', 'A', 26, 0, '{NOW}', NULL, 1, 'open', NULL)""",
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    monkeypatch.setenv("SASSCHED_TIMEZONE", "UTC")


def test_imported_rules_shape_the_plan_and_are_kept_for_its_replay(engine):
    imported("tool,count\nT1,2", "tool.csv")
    imported("Product;Family;Batch multiple;Lot setup minutes;Unbroken;Tool\nA;F;8;0:07:30;WAHR;T1")
    assert sql(engine, "SELECT * FROM sassched.product") == [("A", "F", None, 8, None, 7.5, True, "T1")]
    outcome = replan(Run(engine, SETTINGS, NOW))
    assert sizes(outcome.plan) == [10, 16]
    assert {batch.setup_seconds for batch in outcome.plan.assignments} == {450}
    assert "1 changed" in imported("product,unbroken,batch_multiple\nA,,")
    assert sql(engine, "SELECT family, batch_multiple, unbroken FROM sassched.product") == [
        ("F", None, False)
    ]
    assert "matches its replay" in sassched("replay", outcome.plan_id)


def test_a_new_lot_in_a_question_gets_its_products_rules(engine):
    imported("product,min_batch,lot_setup_minutes\nA,10,15")
    supposed, lot_id = with_new_lot(read_present(engine, SETTINGS, NOW), "RUSH", "A", quantity=12, due_at=NOW)
    new = next(lot for lot in build_week(supposed, timezone=SETTINGS.zone).problem.lots if lot.id == lot_id)
    assert (new.min_batch, new.lot_setup, new.max_machines) == (10, 900, None)


def test_yes_and_no_are_read_as_people_and_spreadsheets_write_them(engine):
    yes = [
        "TRUE",
        "yes",
        "Y",
        "1",
        "1.0",
        "-1",
        "x",
        "X",
        "WAHR",
        "VRAI",
        "VERDADERO",
        "Sí",
        "ИСТИНА",
        "DOĞRU",
        "예",
    ]
    no = [
        "FALSE",
        "No",
        "0",
        "",
        "-",
        "FALSCH",
        "FAUX",
        "FAŁSZ",
        "ЛОЖЬ",
        "EPÄTOSI",
        "YANLIŞ",
        "ΨΕΥΔΕΣ",
        "아니오",
    ]
    imported("\n".join(["product,unbroken", *(f"P{n:02},{word}" for n, word in enumerate(yes + no))]))
    stored = sql(engine, "SELECT unbroken FROM sassched.product ORDER BY product")
    assert stored == [(True,)] * len(yes) + [(False,)] * len(no)


@pytest.mark.parametrize(
    ("column", "cell", "fault"),
    [
        ("unbroken", "2", "neither yes nor no"),
        ("max_machines", "0", "less than 1"),
        ("min_batch", "-1", "negative"),
    ],
)
def test_a_bad_value_is_refused_by_the_import_and_by_the_table(engine, column, cell, fault):
    with pytest.raises(InputError, match=f"row 2, column B.*{column}.*{fault}"):
        imported(f"product,{column}\nA,{cell}")
    with pytest.raises(IntegrityError):
        value = "NULL" if column == "unbroken" else cell
        sql(engine, f"INSERT INTO sassched.product (product, {column}) VALUES ('A', {value})")


def test_a_plants_own_list_of_products_is_skipped(engine):
    Path("Products.csv").write_text("Article,Price\nA,3")
    Path("lot.csv").write_text("lot,max machines\nL,1")
    assert "none of the headings" in " ".join(sassched("import", ".").split())
    assert sizes(replan(Run(engine, SETTINGS, NOW)).plan) == [26]


@pytest.mark.parametrize("yes", ["true", "1", "'X'::char(3)"])
def test_a_source_gives_the_rules(engine, yes):
    query = f"SELECT 'A' AS product, {yes} AS unbroken, interval '10 min' AS lot_setup_minutes"
    frame = read_snapshot(engine, NOW, SETTINGS.changed(sources={"product": Source(query)})).product
    assert frame[["unbroken", "lot_setup_minutes"]].to_numpy().tolist() == [[True, 10]]


@pytest.mark.parametrize("column", ["unbroken", "min_batch"])
def test_a_rule_that_cannot_be_read_from_a_source_leaves_its_lots_unplanned(engine, column):
    source = Source(f"SELECT 'A' AS product, 'ask Kim' AS {column}")
    (forecast,) = replan(Run(engine, SETTINGS.changed(sources={"product": source}), NOW)).plan.forecasts
    assert forecast.state == "unplanned"
    assert forecast.reason.startswith(f"product A has an error: its {column}, 'ask Kim', is")


def test_the_watcher_counts_the_rules_of_products_that_the_plan_has(engine):
    old, plan = read_snapshot(engine, NOW), replan(Run(engine, SETTINGS, NOW)).plan

    def after(statement):
        sql(engine, statement)
        return input_changes(old, plan, read_snapshot(engine, NOW), SETTINGS)

    assert after("INSERT INTO sassched.process_time VALUES ('M1', 'B', 5)") == []
    assert after("INSERT INTO sassched.product VALUES ('B')") == []
    assert after("INSERT INTO sassched.product (product, unbroken) VALUES ('A', true)") == [
        "product has changed"
    ]
    assert after("UPDATE sassched.lot SET max_machines = 1")[0] == "lot L has a new max_machines"
