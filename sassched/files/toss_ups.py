"""Choosing a code page where a few words leave it open, by usual letters and by where the plant is."""

import re

from sassched.files.code_pages import KOREAN, LATIN, WESTERN, decoded, is_one_language, is_sound, sample_of
from sassched.files.hangul import is_usual, korean_lead
from sassched.files.hanzi import usual_chinese

_USUAL_IN = {
    KOREAN: "Asia/Seoul|ROK",
    "gbk": "Asia/(Shanghai|Urumqi|Chongqing)|PRC",
    "big5": "Asia/(Taipei|Hong_Kong|Macau)",
    "cp932": "Asia/Tokyo|Japan",
    "cp1250": "Europe/(Warsaw|Prague|Bratislava|Budapest|Bucharest|Ljubljana|Zagreb|Belgrade|Sarajevo)",
    "cp1254": ".*/Istanbul",
    WESTERN: "(Europe|Atlantic|America|Australia|US)/.*",
}
# Hungarian and Turkish come out in just the letters of Estonian and Icelandic.
_WESTERN_LETTERS = {"Europe/Tallinn": "äöõüšž", "Atlantic/Reykjavik": "áæðéíóöúýþ"}
_NOT_KOREAN = -2.5  # the `korean_lead` below which not even a plant in Korea writes the text


def chosen(found: list[str], data: bytes, zone: str) -> str | None:
    """The code page to read the data in, given its `candidates` and the plant's time zone, or None."""
    sample = sample_of(data)
    local = next((own for own, zones in _USUAL_IN.items() if re.fullmatch(zones, zone)), None)
    if found and {*found} <= {*LATIN}:
        if local in LATIN and found != [WESTERN] and decoded(data, local) and _fits(sample, local, zone):
            return local
        if local in found:
            return local
    elif local in found and local not in (KOREAN, *LATIN):
        return local
    if WESTERN not in found and (own := _by_usual_letters(found, data, local == KOREAN)):
        return own
    return found[0] if len(found) == 1 else None


def _by_usual_letters(found: list[str], data: bytes, in_korea: bool) -> str | None:
    """Korean or Chinese, if only that reading has nothing but usual letters. Korea settles a doubt."""
    sample = sample_of(data)
    korean = sample.decode(KOREAN) if decoded(data, KOREAN) else ""
    syllables = set(re.findall("[가-힣]", korean)) if is_usual(korean) else set()
    if chinese := [own for own in usual_chinese(sample) if decoded(data, own)]:
        if (in_korea and found == [KOREAN]) or (syllables and re.fullmatch(r"[\0-\x7f가-힣]+", korean)):
            return KOREAN if in_korea else None
        return chinese[0] if len(chinese) == 1 and "cp932" not in found else None
    if KOREAN in found:
        fits = bool(syllables) or (in_korea and korean_lead(korean) > _NOT_KOREAN)
    else:  # the letters of other scripts hardly ever pair up as usual syllables
        fits = bool(syllables) if in_korea else len(syllables) > 2 and is_sound(sample, KOREAN)
    return KOREAN if fits else None


def _fits(sample: bytes, encoding: str, zone: str) -> bool:
    """Whether a plant in this zone could have written the words in its Latin code page."""
    if not is_sound(sample, encoding):
        return False
    if encoding != WESTERN:
        return is_one_language(sample, encoding)
    letters = set(re.findall("[ß-ž]", sample.decode(WESTERN).lower()))
    if letters and letters <= set(_WESTERN_LETTERS.get(zone, "")):
        return True
    return all(
        is_one_language(word, WESTERN) or len({decoded(word, own) for own in LATIN} - {None}) == 1
        for word in sample.split()
    )
