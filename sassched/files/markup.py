"""Finding tags in a workbook's XML.

An XML parser would refuse much that programs write and calamine reads: control characters, undeclared
prefixes, text before the declaration. These patterns refuse nothing, and take time linear in the input.
"""

import html
import re
from collections.abc import Iterator

PREFIX = rb"(?:[\w.-]++:)?"
ATTRIBUTES = rb"""(?:[^<>"']++|"[^"]*+"|'[^']*+')*+"""

_ATTRIBUTE = re.compile(rb"""(?<![\w:.-])%b([\w.-]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""" % PREFIX)
_NOT_MARKUP = re.compile(rb"<!--.*?(?:-->|\Z)|<!\[CDATA\[(.*?)(?:]]>|\Z)", re.DOTALL)


def tags_only(xml: bytes) -> bytes:
    """The XML in UTF-8, in which each < starts a tag: without comments, and with CDATA as plain text."""
    if xml.startswith((b"\xff\xfe", b"\xfe\xff")):
        xml = xml.decode("utf-16", "replace").encode()
    if b"<!" not in xml:
        return xml
    return _NOT_MARKUP.sub(lambda own: (own[1] or b"").replace(b"&", b"&amp;").replace(b"<", b"&lt;"), xml)


def attributes(tag: bytes) -> dict[str, str]:
    """A tag's attributes, by their names without prefix."""
    return {name.decode(): text(double or single) for name, double, single in _ATTRIBUTE.findall(tag)}


def elements(xml: bytes, name: bytes) -> Iterator[dict[str, str]]:
    """The attributes of each element of this name."""
    for found in re.finditer(rb"<%b%b(?=[\s/>])(%b)" % (PREFIX, name, ATTRIBUTES), xml):
        yield attributes(found[1])


def inside(xml: bytes, name: bytes) -> bytes:
    """What the first element of this name holds."""
    start = re.search(rb"<%b%b(?=[\s/>])(%b)>?" % (PREFIX, name, ATTRIBUTES), xml)
    if not start or start[1].endswith(b"/"):
        return b""
    end = re.compile(rb"</%b%b\s*>" % (PREFIX, name)).search(xml, start.end())
    return xml[start.end() : end.start() if end else None]


def text(xml: bytes) -> str:
    plain = xml.decode(errors="replace")
    return html.unescape(plain) if "&" in plain else plain


def whole(number: str | None, default: int) -> int:
    """An attribute as a whole number, or the default if it is none."""
    digits = re.fullmatch(r"\s*\+?0*([0-9]{1,20})\s*", number or "")
    return int(digits[1]) if digits else default
