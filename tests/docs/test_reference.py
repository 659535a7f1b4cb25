"""The pages name only commands and flags that exist, and the reference lists each command and setting."""

import re
import shlex

import pytest
from typer.main import get_command

from sassched._settings import Settings
from sassched.cli import app
from tests.docs.pages import CHECKOUT, PAGES, REFERENCE, block_commands, inline_commands, rows, text_of

ROOT = get_command(app)


def leaves(command=ROOT, path=()):
    for name, each in getattr(command, "commands", {}).items():
        yield from leaves(each, (*path, name))
    if not hasattr(command, "commands"):
        yield " ".join(path), command


def flags_of(command):
    return {
        flag for each in command.params for flag in [*each.opts, *each.secondary_opts] if flag[:2] == "--"
    }


def fault_in(line, *, whole):
    """What is wrong with these arguments, if anything. In prose they may lack values and required parts."""
    command, words = ROOT, shlex.split(re.sub(r"[\[\]]", "", line))
    while hasattr(command, "commands") and words and not words[0].startswith("-"):
        if (command := command.commands.get(words.pop(0))) is None:
            return "no such command"
    flags = {word.partition("=")[0] for word in words if word.startswith("--")}
    if unknown := flags - flags_of(command) - {"--help"}:
        return f"no such flag: {unknown}"
    if whole:
        try:
            _, extra, _ = command.make_parser(command.context_class(command)).parse_args(words)
        except Exception as error:
            return str(error)
        return f"too many arguments: {extra}" if extra else None
    return None


@pytest.mark.parametrize(
    "line", ["plan", "machine off M1", "replan --fast", "replan --seconds", "explain A B"]
)
def test_a_wrong_command_is_found(line):
    assert fault_in(line, whole=True)


def test_commands_and_flags_in_the_pages_parse():
    faults = [
        (str(page.relative_to(CHECKOUT)), line, fault)
        for page in PAGES
        for lines, whole in ((block_commands(page), True), (inline_commands(page), False))
        for line in lines
        if (fault := fault_in(line, whole=whole))
    ]
    assert faults == []


def test_the_reference_lists_each_command_once():
    listed = []
    for cell, _ in rows(REFERENCE / "commands.md", "Command"):
        listed += [" ".join(re.findall(r"(?<= )[a-z][a-z-]*", line)) for line in re.findall(r"`(.+?)`", cell)]
    assert sorted(listed) == sorted(name for name, _ in leaves())


def test_each_flag_is_described_somewhere():
    named = set(re.findall(r"--[a-z-]+", "".join(map(text_of, PAGES))))
    hidden = {"--listener"}
    assert {(name, flag) for name, each in leaves() for flag in flags_of(each) - named - hidden} == set()


def test_the_reference_lists_each_setting_once():
    cells = [row[0] for row in rows(REFERENCE / "settings.md", "Setting")]
    listed = [name for cell in cells for name in re.findall(r"`(\w+)`", cell)]
    assert sorted(listed) == sorted(
        name for name, field in Settings.model_fields.items() if not field.exclude
    )
