"""The commands and tables that the documentation's pages show."""

import re
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).parents[2]
GUIDE, REFERENCE = CHECKOUT / "docs" / "guide", CHECKOUT / "docs" / "reference"
PAGES = [*sorted(CHECKOUT.glob("*.md")), *sorted((CHECKOUT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


class Step(NamedTuple):
    """A line that starts with `$`, and the lines under it."""

    place: str
    command: str
    shown: list[str]


def text_of(page):
    return page.read_text(encoding="utf-8")


def steps(page):
    for _, block in BLOCK.findall(text_of(page)):
        before, *parts = re.split(r"^\$ ", block, flags=re.MULTILINE)
        assert not before, f"{page.name} has a block that is not run:\n{before}"
        for part in parts:
            command, *shown = part.splitlines()
            yield Step(f"{page.name}: $ {command}", command, shown)


def block_commands(page):
    """The arguments of each `sassched` line in the page's code blocks, as text."""
    for _, block in BLOCK.findall(text_of(page)):
        yield from re.findall(
            r"^(?:\$ )?(?:[A-Z_]+=\S+ )*sassched (.+?)(?: +[#|>&].*)?$", block, re.MULTILINE
        )


def inline_commands(page):
    """The same for those in its prose. With a comma it is a message or a session's name, and no command."""
    return re.findall(r"`sassched ([^`,]+)`", BLOCK.sub("", text_of(page)))


def rows(page, first_heading):
    """The cells of each row in the page's tables that start with this heading."""
    for table in re.findall(rf"^\| {first_heading} \|.*\n.*\n((?:\|.*\n)+)", text_of(page), re.MULTILINE):
        for line in table.splitlines():
            yield [cell.strip() for cell in line.strip("|").split("|")]


def lines_not_printed(shown, printed):
    """The shown lines that are not among the printed ones, in order. `…` is any text; spacing is free."""
    lines, missing, start = [" ".join(line.split()) for line in printed.splitlines()], [], 0
    for line in filter(str.strip, shown):
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("…")))
        found = next((at for at in range(start, len(lines)) if re.fullmatch(pattern, lines[at])), None)
        if found is None:
            missing.append(line)
        else:
            start = found + 1
    return missing
