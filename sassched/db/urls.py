"""Database URLs as people write them. No message from here repeats any part of one that is bad."""

import re
from urllib.parse import unquote

import psycopg
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import URL

from sassched._errors import InputError

_SCHEMES = ("postgresql", "postgres", "postgresql+psycopg", "postgresql+psycopg2")
_FORM = "postgresql://USER:PASSWORD@HOST:PORT/DATABASE"


def parse_url(text: str) -> URL:
    """Read a libpq URL whose password may be percent-encoded or typed as it is."""
    scheme, separator, rest = text.strip().partition("://")
    if not separator or scheme.lower() not in _SCHEMES:
        raise InputError(f"The database URL must have the form {_FORM}.")
    rest, query = _split_query(rest)
    login, _, place = rest.rpartition("@")
    user, _, password = login.partition(":")
    try:
        found = conninfo_to_dict(f"postgresql://{place}{query.replace('@', '%40')}")
    except (psycopg.Error, UnicodeError):
        raise InputError(
            f"The database URL has a malformed address or an unknown option. Its form is {_FORM}."
        ) from None
    options = {key: str(value) for key, value in found.items()}
    if not all(_is_port(port) for port in options.get("port", "").split(",") if port):
        raise InputError(
            f"The port in the database URL is not a number from 1 to 65535. Its form is {_FORM}."
        )
    # Socket folders and lists of hosts have no place in a URL's authority, so they stay options.
    one_host = re.fullmatch(r"[\w.:-]+", options.get("host", "")) and "," not in options.get("port", "")
    return URL.create(
        "postgresql+psycopg",
        username=options.pop("user", _decoded(user)) or None,
        password=options.pop("password", _decoded(password)) or None,
        host=options.pop("host") if one_host else None,
        port=int(options.pop("port")) if one_host and options.get("port") else None,
        database=options.pop("dbname", None),
        query=options,
    )


def describe(url: URL) -> str:
    """Name a database for a message, without its password."""
    host = url.host or url.query.get("host") or "the default socket"
    name = f'database "{url.database}"' if url.database else "the default database"
    return f"{name} at {host}" + (f":{url.port}" if url.port else "")


def _split_query(rest: str) -> tuple[str, str]:
    """Options start at the first `?` before one of libpq's keywords; another `?` may be a password's."""
    keywords = "|".join(option.keyword.decode() for option in psycopg.pq.Conninfo.get_defaults())
    start = re.search(rf"\?(?:{keywords})=", rest)
    return (rest[: start.start()], rest[start.start() :]) if start else (rest, "")


def _is_port(text: str) -> bool:
    return re.fullmatch("[0-9]{1,5}", text) is not None and 0 < int(text) < 65536


def _decoded(text: str) -> str:
    """Undo percent-encoding, unless the text cannot be a result of it."""
    if re.search("%(?![0-9A-Fa-f]{2})|%00", text):
        return text
    try:
        return unquote(text, errors="strict")
    except UnicodeDecodeError:
        return text
