"""The mapping for `sassched.toml` that is proposed when headings are unknown."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from sassched.shop.inputs.headings import targets, time_column

_LEAD = (
    '# Put this in sassched.toml, in place of any section of the same name. Check it, and fill in each "".'
)
_MOST = 200  # headings of one table


@dataclass
class Proposal:
    """By table and heading, the likely target ("" if there is none) and a comment."""

    tables: dict[str, dict[str, tuple[str, str]]] = field(default_factory=dict)

    def add(self, table: str, own: Mapping[str, str], unknown: Mapping[str, tuple[str, str]]) -> None:
        """Propose the `unknown` headings, after those that the plant has already mapped."""
        lines = self.tables.setdefault(table, {heading: (target, "") for heading, target in own.items()})
        for heading, line in list(unknown.items())[:_MOST]:
            if not lines.get(heading, ("",))[0]:
                lines[heading] = line

    def toml(self) -> str:
        """The sections as valid TOML, whatever the headings hold. Empty if there is nothing to propose."""
        lines = []
        for table, headings in self.tables.items():
            lines += [f"[headings.{table}]", f"# One of: {', '.join(targets(table))}"]
            if column := time_column(table):
                lines.append(f'# With a unit that the heading does not state: "{column} in s"')
            for heading, (target, comment) in headings.items():
                lines.append(
                    f"{_string(heading)} = {_string(target)}" + (f"  # {comment}" if comment else "")
                )
        return "\n".join([_LEAD, *lines]) if lines else ""


def _string(text: str) -> str:
    """A TOML string. What a terminal would not show is escaped, so that a copy of it is exact."""
    escaped = re.sub(r'["\\]', r"\\\g<0>", text)
    return '"' + "".join(char if char.isprintable() else _escape(char) for char in escaped) + '"'


def _escape(char: str) -> str:
    code = 0xFFFD if 0xD800 <= ord(char) <= 0xDFFF else ord(char)
    return "\\n" if char == "\n" else f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"
