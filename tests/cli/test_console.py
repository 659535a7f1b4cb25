import time

from rich.table import Table

from sassched.cli import console

AWKWARD = "[red]L1[/x] :smile: \x1b[2J\r\u202e"
SHOWN = r"[red]L1[/x] :smile: \x1b[2J\r\u202e"


def test_text_stays_text_alone_and_in_a_table(capsys):
    table = Table("Lot")
    table.add_row(AWKWARD)
    console.out.print(AWKWARD)
    console.out.print(table)
    assert capsys.readouterr().out.count(SHOWN) == 2


def test_a_piped_wait_repeats_its_latest_label(capsys, monkeypatch):
    monkeypatch.setattr(console, "PIPED_SECONDS", 0.01)
    seen, deadline = "", time.monotonic() + 60
    with console.waiting("Reading") as relabel:
        relabel(AWKWARD)
        while SHOWN not in seen and time.monotonic() < deadline:
            time.sleep(0.01)
            seen += capsys.readouterr().err
    assert seen.startswith("Reading\n")
    assert f"{SHOWN} (" in seen
