"""Which code page a text that is not Unicode is written in.

An export has few words outside ASCII, too few for statistics alone. So readings that no language would
write are ruled out first, and chardet ranks the rest by how usual their pairs of letters are.
"""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice

from sassched.files.hangul import is_usual, korean_lead

WESTERN, KOREAN = "cp1252", "cp949"
_CHINESE = ("gbk", "big5")
LATIN = (WESTERN, "cp1250", "cp1254")
ALPHABETS = (*LATIN, "cp1251", "cp1253", "cp1255", "cp874")

_SAMPLE_WORDS = 400
_CLEAR_LEAD = 1.5  # the best score over the next, for a reading to be taken
_WIDE_LEAD = 3.0  # where scores say little: on a few bytes, and against Western names of any language
_FEW_BYTES = 8
_ENOUGH_CHARACTERS = 4
_NOT_KOREAN = -1.5  # the `korean_lead` below which Korean is ruled out
_LEAST_SCORE, _GOOD_SCORE = 0.006, 0.05

# No code page here has a byte below 0x30 as the second of a character, so words can be cut there.
_WORD = re.compile(rb"(?<![\x30-\xff])[\x30-\x7f]*+[\x80-\xff][\x30-\xff]*")
_SIGNS = "€°‘’“”„–—…«»\xa0№"  # those that stand next to accented letters
_UNIT_SIGNS = set("℃㎜㎝㎡㎏㎛㈜±×°ΦφμØΩαβ·→")
# How Czech, Hungarian and Polish come out.
_NOT_WESTERN = re.compile(r"[ìù][a-z]|ò[aeiouáí]|õ(?!e)|œ[^ui]|è[aeiouy]")
_RARE_SIGN = re.compile(r"[¢¤¥¦§¨ª¬¯¶¸¹¼¾][^\W\d]")
_SIGN_IN_A_WORD = re.compile(r"[^\W\d][£¥¹³¾¿¡¯„‚†‡ˆ‰‹›¤¦¨¬±¶¸¼]+[a-z]|[a-z]{3}[¹¿¡¯†‡]|[£¥¯][a-zó]{3}")
_NOT_KATAKANA = re.compile("[｡｢｣､ｦ]|(?<![ｳｶ-ﾄﾊ-ﾎ])ﾞ|(?<![ﾊ-ﾎ])ﾟ|(?<![ｷｼﾁﾆﾋﾐﾘﾞﾟﾃﾌ])[ｬｭｮ]|(?<![ｱ-ﾟ])[ｧ-ｫ]")
_LANGUAGES = {
    WESTERN: "äöüßé àâçéèêëîïôùûœ áéíóúñü áàâãçéêíóôõú àèéìòù àçèéíïòóúü åäöé åæøé éëïö áéíóúý",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áéíóöőúüű ăâîşţ",
    "cp1254": "âçğıöşü",
}
_SUPERSETS = {
    "iso8859-1": WESTERN,
    "euc_kr": KOREAN,
    "gb2312": "gbk",
    "gb18030": "gbk",
    "cp950": "big5",
    "shift_jis": "cp932",
}
_CODECS = {"gbk": "gb18030", "big5": "cp950"}  # as Windows writes them, with more characters


def decoded(data: bytes, encoding: str) -> str | None:
    """The text, or None if the bytes are not valid in the encoding."""
    try:
        return data.decode(codec(encoding))
    except UnicodeDecodeError:
        return None


def codec(encoding: str) -> str:
    return _CODECS.get(encoding, encoding)


def named(label: str) -> str | None:
    """The code page that a web page means by this label, if it is one that can be detected."""
    with suppress(LookupError, ValueError):
        name = codecs.lookup(label).name
        name = _SUPERSETS.get(name, name)
        return name if name in _IS_SOUND else None
    return None


def sample_of(data: bytes) -> bytes:
    """The first distinct words that hold bytes outside ASCII."""
    words = dict.fromkeys(word[0] for word in islice(_WORD.finditer(data), 10 * _SAMPLE_WORDS))
    return b" ".join(islice(words, _SAMPLE_WORDS))


def is_sound(sample: bytes, encoding: str) -> bool:
    """Whether the bytes, read in this code page, are spelled as its languages are."""
    text = decoded(sample, encoding)
    return text is not None and _IS_SOUND[encoding](text[:20_000])


def candidates(data: bytes) -> list[str]:
    """The code pages that the data may be in, best first: one if it is clear, and none if none fits."""
    sample = sample_of(data)
    readings: dict[str | None, str] = {}
    for encoding in _IS_SOUND:
        if is_sound(sample, encoding):
            readings.setdefault(decoded(sample, encoding), encoding)
    sound = [encoding for encoding in readings.values() if decoded(data, encoding) is not None]
    if sound == ["cp932"] and not re.search("[ぁ-鿿ﾞﾟ]", sample.decode("cp932")):
        return []  # almost any bytes pass for narrow katakana
    if len(sound) < 2:
        return sound
    signs = [
        own for own in sound if set(re.findall(r"[^\0-\x7f]", decoded(sample, own) or "")) <= _UNIT_SIGNS
    ]
    dated = [own for own in sound if re.search(r"\d年\d+月|\d년 ?\d+월", decoded(sample, own) or "")]
    if signs or dated:
        return signs or dated
    sound = _by_spelling(sample, sound)
    if len(sound) == 1:
        return sound
    scores = {encoding: _score(sample, encoding) for encoding in sound}
    ranked = dict(sorted(scores.items(), key=lambda own: -own[1]))
    if WESTERN in sound and KOREAN not in sound and (western := _if_western(sample, ranked)):
        return western
    close = _closest(sample, ranked)
    # Scores that cannot tell the best apart cannot rule out the others either.
    return (
        close
        if len(close) == 1
        else list(dict.fromkeys([*close, *(own for own in ranked if own in _CHINESE)]))
    )


def _by_spelling(sample: bytes, sound: list[str]) -> list[str]:
    """The readings less those of Chinese and Korean that enough characters rule out.

    Scores cannot do it: on a few words, they favour Korean over Chinese whatever the text.
    """
    characters = set(re.findall(rb"(?s)[\x80-\xff].", sample))
    if len(characters) < _ENOUGH_CHARACTERS:
        return sound
    if KOREAN in sound and any(own in sound for own in _CHINESE):
        korean = sample.decode(KOREAN)
        if is_usual(korean) and korean_lead(korean) > 2 and WESTERN not in sound:
            return [KOREAN]
        sound = [own for own in sound if own != KOREAN or korean_lead(korean) > _NOT_KOREAN]
    # Two in three characters of Big5 text lie outside this range.
    everyday = all(re.fullmatch(rb"[\xb0-\xd7][\xa1-\xfe]", own) for own in characters)
    if "gbk" in sound and everyday and len(characters) > _ENOUGH_CHARACTERS + 2:
        sound = [own for own in sound if own != "big5"]
    return sound


def _if_western(sample: bytes, ranked: dict[str, float]) -> list[str]:
    """The candidates for a sample that is sound as Western text, unless another reading is far better."""
    first, best = next(iter(ranked.items()))
    near = best <= _WIDE_LEAD * ranked[WESTERN]
    if is_one_language(sample, WESTERN):
        return [WESTERN] if near or best <= _GOOD_SCORE else []
    if fitting := [own for own in ranked if own in LATIN and is_one_language(sample, own)]:
        if not _has_western_words(sample):
            return [first] if first in fitting else [WESTERN, *fitting]
        if first not in fitting or best <= _CLEAR_LEAD * ranked[WESTERN]:
            return [WESTERN]
        return [first, WESTERN] if near else [first]
    return [WESTERN] if near and not _RARE_SIGN.search(sample.decode(WESTERN)) else []


def _closest(sample: bytes, ranked: dict[str, float]) -> list[str]:
    """The best reading, and those that it does not clearly beat. A few letters need a wider lead."""
    first, best = next(iter(ranked.items()))
    few = len(re.findall(rb"[\x80-\xff]", sample)) <= _FEW_BYTES
    lead = _WIDE_LEAD if few and first not in ALPHABETS else _CLEAR_LEAD
    close = [own for own, score in ranked.items() if lead * score >= best or best < _LEAST_SCORE]
    if first == "cp874" and len(re.findall(rb"[\x80-\xff]", sample)) <= 2 * _FEW_BYTES:
        close += [own for own in _CHINESE if own in ranked and own not in close]  # any bytes spell Thai
    if KOREAN not in ranked:
        return close
    if WESTERN in ranked and (first != KOREAN or best < _GOOD_SCORE or is_one_language(sample, WESTERN)):
        return list(dict.fromkeys([*close, KOREAN, WESTERN]))
    # Every Korean syllable is also a common Chinese character, so its spelling has to help.
    korean = sample.decode(KOREAN)
    usual = is_usual(korean)
    if first == KOREAN:
        chinese = [own for own in ranked if own in _CHINESE]
        far = all(_WIDE_LEAD * ranked[own] < best for own in chinese) and korean_lead(korean) > _NOT_KOREAN
        return [KOREAN] if usual or far or korean_lead(korean) > 0.5 or not chinese else [*chinese, KOREAN]
    if usual and _CLEAR_LEAD * ranked[KOREAN] >= best:
        return [KOREAN]
    return list(dict.fromkeys([*close, KOREAN])) if usual and few else close


def _score(sample: bytes, encoding: str) -> float:
    """How usual the sample's pairs of bytes are in the languages of this code page, from 0 to 1."""
    import chardet  # here, since most files never need its tables

    if encoding in ALPHABETS:  # exports are often in capitals, which its tables hardly know
        sample = sample.decode(encoding).lower().encode(encoding, "ignore")
    asked = [encoding if encoding == "big5" else codec(encoding), "ascii"]
    results = chardet.detect_all(
        sample, True, include_encodings=asked, no_match_encoding="ascii", empty_input_encoding="ascii"
    )
    return max((own["confidence"] for own in results if own["encoding"] not in (None, "ascii")), default=0.0)


def is_one_language(sample: bytes, encoding: str) -> bool:
    """Whether one language of a Latin code page has all the accented letters in the sample's words."""
    words = " ".join(re.findall(r"[^\W\d]{2,}", sample.decode(encoding).replace("İ", "i").lower()))
    if _NOT_WESTERN.search(words) or _RARE_SIGN.search(sample.decode(encoding)):
        return False
    letters = set(re.findall(r"[ß-ž]", words))
    return any(letters <= set(own) for own in _LANGUAGES[encoding].split())


def _has_western_words(sample: bytes) -> bool:
    """Whether each word is in some Western language, as in a list of names from several countries."""
    return all(is_one_language(word, WESTERN) for word in sample.split())


def _is_latin(text: str) -> bool:
    """Accented letters come a few at a time, in words that have plain letters too."""
    runs = (run.strip(_SIGNS) for run in set(re.findall(r"[^\0-\x7f]{2,}", text)))
    words = re.findall(r"[^\W\d_]{2,}", text)
    return (
        all(not run or (len(run) <= 3 and run.isalpha()) for run in runs)
        and 2 * sum(not re.search("[A-Za-zµº²³]|^[ÄÖÜÅÆØäöüßåæø]+$", word) for word in words) <= len(words)
        and not re.search("ƒ.ƒ", text)  # how katakana come out
        and 4 * len(_SIGN_IN_A_WORD.findall(text)) <= text.count(" ")
    )


def _is_alphabet(letters: str, text: str) -> bool:
    """Nearly all words are in these `letters` alone, with capitals where words have them."""
    words = [word for word in re.findall(rf"[^\0-@\[-`{{-\x7f{_SIGNS}]+", text) if not word.isascii()]
    good = [
        word
        for word in words
        if re.fullmatch(f"[{letters}]+", word) and (word[1:] == word[1:].lower() or word.isupper())
    ]
    return len(good) >= 0.6 * len(words) and any(len(word) > 1 for word in good)


def _is_double_byte(encoding: str, everyday: bytes, text: str) -> bool:
    """Most characters are `everyday` ones: those that the code page's standard lists first."""
    letters = re.findall(r"[^\0-\x7f]", text)
    usual = sum(bool(re.fullmatch(everyday, letter.encode(codec(encoding), "replace"))) for letter in letters)
    # An accented letter and the one after it pass for one character, in the middle of a Latin word.
    usual -= len(re.findall(r"(?<=[a-z])[^\0-\x7f](?=[a-z])|(?<![^\0-\x7f])[^\0-\x7f](?=[a-z]{2})", text))
    return usual >= 0.75 * len(letters)


def _is_japanese(text: str) -> bool:
    everyday = rb"[\x81-\x83\x87-\x98].|[\xa5-\xdf]"
    return 20 * len(_NOT_KATAKANA.findall(text)) <= text.count(" ") and _is_double_byte(
        "cp932", everyday, text
    )


_IS_SOUND: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(LATIN, _is_latin),
    KOREAN: partial(_is_double_byte, KOREAN, rb"[\xa1-\xc8][\xa1-\xfe]"),
    "gbk": partial(_is_double_byte, "gbk", rb"[\xa1-\xa3\xa6\xb0-\xf7][\xa1-\xfe]"),
    "big5": partial(_is_double_byte, "big5", rb"(?s)[\xa1-\xc6]."),
    "cp932": _is_japanese,
    "cp1251": partial(_is_alphabet, "А-яЁёЄєІіЇїҐґЎў"),
    "cp1253": partial(_is_alphabet, "Ά-ώ"),
    "cp1255": partial(_is_alphabet, "א-ת"),
    "cp874": partial(_is_alphabet, "ก-์"),
}
