"""From the bytes of a text file to its text."""

import codecs
import re
from collections import Counter

from sassched._errors import InputError
from sassched.files.options import how_to_set

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, which it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN_SIGNS = "€°‘’“”„–—…«»\xa0"  # those that stand next to accented letters
_ADVICE = f"Save it as CSV UTF-8, or {how_to_set('encoding', 'cp949', 'cp1252')} or another code page."


def decode(data: bytes, setting: str | None) -> tuple[str, str | None]:
    """The text of a file, and the code page if one had to be guessed.

    `setting` is the configured encoding. It is used only if the data is not recognisably Unicode.
    """
    known = _marked(data) or ("utf-8" if _decoded(data, "utf-8") is not None else setting)
    encoding = known or _code_page(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"the encoding {encoding!r} is unknown. {_ADVICE}") from None
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, "ignore")
        raise InputError(f"line {_last_line(before)} is not valid {encoding}. {_ADVICE}") from None
    if "\0" in text:
        line = _last_line(text[: text.index("\0")])
        raise InputError(f"line {line} holds a NUL byte, so the file is damaged or is not text.")
    return text.lstrip("\ufeff").rstrip("\x1a"), None if known else encoding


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


def _code_page(data: bytes) -> str:
    korean, western = _decoded(data, "cp949"), _decoded(data, "cp1252")
    is_korean = korean is not None and _reads_as_korean(korean)
    is_western = western is not None and _reads_as_western(western)
    if is_korean != is_western:
        return "cp949" if is_korean else "cp1252"
    if b"\0" in data:
        raise InputError("it holds NUL bytes, so it is damaged or is not text.")
    try:
        data.decode()
    except UnicodeDecodeError as error:
        data = data[: error.start]
    doubt = "could be either CP949 or" if is_korean else "does not read as CP949 or"
    raise InputError(f"line {_last_line(data.decode())} is not UTF-8, and {doubt} Windows-1252. {_ADVICE}")


def _reads_as_korean(text: str) -> bool:
    """Whether text decoded as CP949 is mostly common Korean. Western text gives Hanja or rare syllables."""
    counts = Counter(re.sub(r"[\0-\x7f]+", "", text))
    pairs = ((letter.encode("cp949"), count) for letter, count in counts.items())
    everyday = sum(count for pair, count in pairs if min(pair) >= 0xA1 and pair[0] <= 0xC8)
    return everyday >= 0.75 * counts.total()


def _reads_as_western(text: str) -> bool:
    """Whether text decoded as Windows-1252 looks right: its non-ASCII runs are a few letters at most."""
    runs = set(re.findall(r"[^\0-\x7f]{2,}", text))
    letters = (run.strip(_WESTERN_SIGNS) for run in runs)
    return all(not run or (len(run) <= 3 and run.isalpha()) for run in letters)


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _last_line(text: str) -> int:
    return 1 + max(text.count("\n"), text.count("\r"))
