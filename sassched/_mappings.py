"""The tables of `sassched.toml` that map a plant's data to the inputs: `sources`, `headings`, `values`."""

import codecs
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from sassched._errors import InputError
from sassched._spelling import did_you_mean

QUERY_BYTES = 2**20

_QUOTED_OR_COMMENT = re.compile(r"""('[^']*'|"[^"]*"|\$(\w*)\$.*?\$\2\$)|--[^\r\n]*|/\*.*?\*/""", re.DOTALL)


@dataclass(frozen=True)
class Source:
    """A SELECT that stands in for an input table. `place` says where it was given."""

    query: str = field(repr=False)
    database: Literal["source", "sassched"] | None = None  # None: the source database, if one is set
    place: str = "the settings"


def read_sources(path: Path, given: object, encoding: str | None) -> dict[str, Source]:
    """The `sources` of the settings file at `path`, each with the text of its query."""
    sources = {}
    for name, _, entry in _by_table(f"{path}: sources", given, 'query = "SELECT ..." or file = "NAME.sql"'):
        place = f"{path}: sources.{name}"
        for key, value in entry.items():
            _require_known(f"{place} has no key", key, ("query", "file", "database"))
            if not isinstance(value, str):
                raise InputError(f"{place}.{key} should be text in quotes.")
        if ("query" in entry) == ("file" in entry):
            raise InputError(f"{place} should have either a query or a file.")
        if entry.get("database") not in (None, "source", "sassched"):
            raise InputError(f'{place}.database should be "source" or "sassched".')
        if "file" in entry:
            file = path.parent / entry["file"].replace("\\", "/")
            query, origin = _read_query(file, place, encoding), f"{file}, sources.{name} in {path}"
        else:
            query, origin = entry["query"], f"sources.{name} in {path}"
        if "\0" in query:
            raise InputError(f"{place} has a query that is not plain text. Save it as UTF-8.")
        if not _without_comments(query).replace(";", "").strip():
            raise InputError(f"{place} has an empty query.")
        sources[name] = Source(query.replace("\r\n", "\n"), entry.get("database"), origin)
    return sources


def read_headings(path: Path, given: object) -> dict[str, dict[str, str]]:
    """The `headings` of the settings file: by table, from the plant's heading to the table's column."""
    if given is None:
        return {}
    from sassched.shop.inputs.headings import UNDECIDED, mapped_to, targets, time_column  # loads pandas

    headings: dict[str, dict[str, str]] = {}
    for name, columns, entry in _by_table(f"{path}: headings", given, '"Your heading" = "column"'):
        headings[name] = {}
        for heading, given_column in entry.items():
            place = f'{path}: headings.{name}."{heading}"'
            if not isinstance(given_column, str):
                raise InputError(f'{place} should name a column, as in "Your heading" = "{columns[0]}".')
            column = given_column.strip().lower()
            target = mapped_to(name, column)[0]
            if target not in (UNDECIDED, *targets(name)) and heading in columns:
                raise InputError(f'{place} is the wrong way round. Write "{given_column}" = "{heading}".')
            if target.startswith(f"{time_column(name)} in "):
                raise InputError(f"{place} has an unknown unit. Write one such as s, h, min/100 or pcs/h.")
            if target not in (UNDECIDED, *targets(name)):
                _require_known(f"{place}: {name} has no column", target, targets(name))
            headings[name][heading] = column
    return headings


def read_values(path: Path, given: object) -> dict[str, dict[str, dict[str, str | float]]]:
    """The `values` of the settings file: by table and column, what each of the plant's words stands for."""
    values: dict[str, dict[str, dict[str, str | float]]] = {}
    for name, columns, entry in _by_table(f"{path}: values", given, "a section for each column"):
        from sassched.shop.inputs.own_values import own_words  # loads pandas

        for column, words in entry.items():
            place = f"{path}: values.{name}"
            if not isinstance(words, dict):
                raise InputError(f"{place} should have a section for each column: [values.{name}.COLUMN].")
            _require_known(f"{place}: {name} has no column", column, columns)
            try:
                values.setdefault(name, {})[column] = own_words(name, column, words)
            except ValueError as fault:
                raise InputError(f"{place}.{column}: {fault}.") from None
    return values


def _by_table(place: str, given: object, form: str) -> Iterator[tuple[str, list[str], dict[str, Any]]]:
    """Each input table that is named, its columns, and what is given for it."""
    if given is None:
        return
    from sassched.shop.inputs.snapshot import COLUMNS  # loads pandas

    if not isinstance(given, dict):
        raise InputError(f"{place} should have a section for each table, with {form}.")
    for name, entry in given.items():
        _require_known(f"{place}: there is no input table", name, COLUMNS)
        if not isinstance(entry, dict):
            raise InputError(f"{place}.{name} should be a section, with {form}.")
        yield name, list(COLUMNS[name]), entry


def _require_known(lead: str, word: str, choices: Collection[str]) -> None:
    if word not in choices:
        shown = word if re.fullmatch(r"[\w .-]{1,60}", word) else "of that name"
        hint = did_you_mean(word, choices) or f" The choices are {', '.join(choices)}."
        raise InputError(f"{lead} {shown}.{hint}")


def _read_query(file: Path, place: str, encoding: str | None) -> str:
    try:
        with file.open("rb") as opened:
            content = opened.read(QUERY_BYTES + 1)
    except OSError as error:
        raise InputError(f"{place}: cannot read {file}: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"{place}.file is not a file name.") from None
    if len(content) > QUERY_BYTES:
        raise InputError(f"{place}: {file} is larger than {QUERY_BYTES // 2**20} MiB, so it is no query.")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for codec in filter(None, ("utf-16" if wide else "utf-8-sig", encoding)):
        with suppress(UnicodeError):
            return content.decode(codec)
    # The code page is unknown, which does not matter if only the comments depend on it.
    query = content.decode("ascii", errors="replace")
    if _without_comments(query).isascii():
        return query.replace("\N{REPLACEMENT CHARACTER}", "?")
    raise InputError(
        f"{place}: {file} is neither UTF-8 nor UTF-16. "
        'Save it as UTF-8, or set encoding to its code page, such as "cp1252" or "cp949".'
    )


def without_semicolon(query: str) -> str:
    """The query without any final semicolons and the comments after them, so that it can be a subquery."""
    masked = _QUOTED_OR_COMMENT.sub(lambda found: ("x" if found[1] else " ") * len(found[0]), query)
    end = masked.find(";", len(masked.rstrip("; \t\r\n\f")))
    return query if end < 0 else query[:end]


def _without_comments(query: str) -> str:
    return _QUOTED_OR_COMMENT.sub(lambda found: found[1] or " ", query)
