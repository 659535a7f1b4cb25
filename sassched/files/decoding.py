"""From the bytes of a text file to its text."""

import codecs
import re

from sassched._errors import InputError
from sassched.files import code_pages
from sassched.files.code_pages import decoded
from sassched.files.options import how_to_set
from sassched.files.sheet import quoted
from sassched.files.toss_ups import chosen

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, which it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_ADVICE = f"Save it as CSV UTF-8, or {how_to_set('encoding', 'cp949', 'cp1252')} or another code page."


def decode(
    data: bytes, setting: str | None, declared: str | None = None, zone: str = ""
) -> tuple[str, str | None]:
    """The text of a file, and a note for the user if its encoding was not certain.

    `setting` is the configured encoding, and `declared` the one that a web page names for itself. They are
    used, in that order, unless the data is recognisably Unicode. The plant's time `zone` settles a toss-up.
    """
    encoding, doubt = _encoding(data, setting, declared, zone)
    try:
        text = data.decode(code_pages.codec(encoding))
    except LookupError:
        raise InputError(f"the encoding {encoding!r} is unknown. {_ADVICE}") from None
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, "ignore")
        raise InputError(f"line {_last_line(before)} is not valid {encoding}. {_ADVICE}") from None
    if "\0" in text:
        line = _last_line(text[: text.index("\0")])
        raise InputError(f"line {line} holds a NUL byte, so the file is damaged or is not text.")
    note = doubt and f"read as {encoding}, as in {_example(text)}; {doubt}"
    return text.lstrip("\ufeff").rstrip("\x1a"), note


def _encoding(data: bytes, setting: str | None, declared: str | None, zone: str) -> tuple[str, str | None]:
    """The encoding to read the data in, and what there is to say about that choice."""
    if marked := _marked(data):
        return marked, None
    if data.isascii():
        return setting if setting and b"\x1b" in data else "utf-8", None  # ISO 2022 switches by escapes
    garbled = "if that is garbled, set encoding"
    if (text := decoded(data, "utf-8")) is not None:
        if _is_utf8_by_chance(text):
            return (setting, None) if setting else ("utf-8", garbled)
        differs = setting and not re.fullmatch(r"utf[-_]?8([-_]sig)?", setting, re.IGNORECASE)
        return "utf-8", f"encoding = {setting!r} is for files that are not Unicode" if differs else None
    if setting:
        return setting, None
    own = code_pages.named(declared or "")
    # Many programs declare Latin-1 whatever they write.
    if own and decoded(data, own) and (own != code_pages.WESTERN or code_pages.is_sound(data, own)):
        return own, None
    return _code_page(data, zone), garbled


def _marked(data: bytes) -> str | None:
    """The encoding by its byte-order mark, or UTF-16 by the zero half of its digits and separators."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 10, 3 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8_by_chance(text: str) -> bool:
    """Whether valid UTF-8 is more like a few Chinese or Korean characters: letters of no one alphabet."""
    start = text[:100_000]
    if re.search(r"[^\0-\u07ff]|[^\0-\x7f](?:(?<=[A-Za-z].)|[A-Za-z])", start):
        return False
    letters = "".join(set(re.findall(r"[^\0-\x7f]", start)))
    alphabets = (*code_pages.ALPHABETS, "cp1256")
    return all(len(letters.encode(own, "ignore")) < len(letters) for own in alphabets)


def _code_page(data: bytes, zone: str) -> str:
    if b"\0" in data:
        raise InputError("it holds NUL bytes, so it is damaged or is not text.")
    words = code_pages.sample_of(data).decode(errors="replace")
    letters = re.findall(r"[^\0-\x7f]", words)
    mostly_utf8 = 4 * letters.count("\ufffd") <= len(letters) and not _is_utf8_by_chance(
        words.replace("\ufffd", "")
    )
    found = [] if mostly_utf8 else code_pages.candidates(data)
    if encoding := chosen(found, data, zone):
        return encoding
    valid = data.decode(errors="surrogateescape")
    line = _last_line(re.split("[\udc80-\udcff]", valid, maxsplit=1)[0])
    if not found:
        why = "although the rest is" if mostly_utf8 else "and reads well in no usual code page"
        raise InputError(f"line {line} is not UTF-8, {why}. {_ADVICE}")
    readings = " or ".join(f"{own} ({_example(decoded(data, own) or '')})" for own in found)
    raise InputError(
        f"line {line} is not UTF-8, and could be {readings}. "
        f"Save it as CSV UTF-8, or {how_to_set('encoding', *found)}."
    )


def _example(text: str) -> str:
    """The first word that is not ASCII, quoted."""
    at = next(re.finditer(r"[^\0-\x7f]|\Z", text)).start()
    return quoted(next(re.finditer(r"\w*?[^\0-\x7f]\w*|\Z", text[max(0, at - 20) : at + 60]))[0])


def _last_line(text: str) -> int:
    return 1 + max(text.count("\n"), text.count("\r"))
