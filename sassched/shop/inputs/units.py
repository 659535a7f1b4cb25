"""Units of time and rates, as the headings, names and cells of files and sources state them."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache

from sassched.shop.inputs.cell_rules import plain

_SECONDS = {
    name: seconds
    for seconds, names in {
        0.001: "ms msec msecs millis millisecond milliseconds millisekunden 毫秒 ミリ秒 мс",
        0.036: "tmu",
        0.6: "cmin centiminutes",
        1: "s sec secs second seconds sek sekunde sekunden sekund sekundy seconde secondes seconden secondi "
        "seg segundo segundos sn saniye giây detik с сек секунд секунды 秒 초",
        60: "m mn min mins minute minutes minuten minuti minuto minutos minut minuty minuter dk dakika phút "
        "menit мин минут минуты 分 分钟 分鐘 분",
        3600: "h hr hrs hur hour hours std stunde stunden heure heures hora horas ora ore uur uren godz "
        "godzin godziny hod tim timmar timer saat giờ jam ч час часы часов 小时 小時 时 時 時間 시간",
        86400: "d day days tag tage jour jours día días dia dias giorno giorni dag dagen 天 日 일",
    }.items()
    for name in names.split()
}
# These are other words too: Std is standard, 시간 is time. They count in brackets, after "in", or with "per".
_DOUBTFUL = re.compile(r"std|second|seconde|segundo|m|mn|sn|с|ore|ora|jam|saat|tim|timer|hora|[时時]間?|시간")
_LAST_ONLY = re.compile(r".|ms|min|hr|seg|hod|dk")  # these count as the last word too
_COMPOUND = re.compile(r"(.{3,}?)(stunden|sekunden|minuten|hours|hrs|seconds|secs?|mins)")
_RATES = dict.fromkeys(["uph", "pph", "jph", "wph", "sph", "cph", "bph", "hourly", "stundenleistung"], "h")
_RATES |= dict.fromkeys(["upm", "ppm", "spm", "cpm", "bpm"], "min")
_RATES |= dict.fromkeys(["daily", "tagesleistung"], "day")
_PER = {"/", "per", "pro", "je", "par", "por", "all", "na", "za", "в"}
_IN = {"in", "en", "em", "w", "of", "von"}
_COUNTS = {"hundred": 100, "thousand": 1000, "k": 1000, "dozen": 12, "tsd": 1000, "千": 1000, "百": 100}
_PERIODS = re.compile(r"shifts?|schicht|turno|équipe|班|weeks?|wk|woche|months?|monat")
_TOKEN = re.compile(r"\d+(?:[., ]\d{3}(?!\d))*|[^\W\d_]+|[/()]")
_PIECES = re.compile(
    r"pcs?|pce|pieces?|parts?|units?|ea|each|jobs?|st|stk|stck|stück|pi[eè]ces?|pz|pzas?|uds?|szt|ks|шт|[개个個件]"
)
_TIME_WORD = re.compile(
    r"\w*(times?|zeit|zeiten|dauer|tijd|tid|시간|时间|時間|工时|工時|节拍|タイム|タクト)|duration|cycle|takt|tact|"
    r"ct|temps|durée|duree|tiempo|duración|duracion|tempo|durata|duração|ciclo|czas|čas|süre|süresi|idő|aika|"
    r"время|длительность|gian|waktu|setup|changeover|택트"
)
_RATE_WORD = re.compile(
    r"(std|standard|run|production|line|machine)?(rate|speed|output|throughput|capacity)|leistung|ausbringung|"
    r"cadence|cadencia|velocidad|wydajność|产能|產能|생산량"
)
_ANY_TIME = "time|duration|zeit|dauer|temps|durée|tiempo|tempo|czas|время|시간|时间|時間"
_TIMES = {
    "process_time": re.compile(
        r"(std|standard)?(cycle|takt|ct|run|duration|(cycle|process|processing|run|takt|job|unit|piece)?time)"
        rf"(per(piece|part|unit|job))?|(takt|zyklus|bearbeitungs|stück)zeit|{_ANY_TIME}|"
        "tempsdecycle|tiempodeciclo|tempo(de|di)?ciclo|사이클타임|가공시간|节拍|加工时间|サイクルタイム"
    ),
    "setup_time": re.compile(
        rf"(setup|changeover)(time|duration)?|(um)?rüstzeit|{_ANY_TIME}|준비시간|换型时间"
    ),
    "product": re.compile(r"lotsetup(time)?"),
}
_UNIT_ALONE = re.compile(
    r"(?i)(std\.? |standard )?(hours|hrs|seconds|secs?|stunden|sekunden)( ?(/|per) ?\d+)?"
)
_BASE_HEADING = re.compile(
    r"base(qty|quantity)|basismenge|bmsch|(time)?per(qty|quantity)?|quantitédebase|cantidadbase|quantitàbase|"
    r"基本数量|基準数量|기준수량"
)
_UNIT_HEADING = re.compile(
    r"(time|duration|rate|minutes|setup|cycle|zeit|时间|時間|시간)?"
    r"(units?|uom|um|unitofmeasure|unitoftime|einheit|einh|eh|unit[eéà]|unita|unidade?|eenheid|enhet|"
    r"jednostka|jednotka|birim|ед|едизм|единица|단위|单位|單位|単位)(de|di)?(temps|tiempo|tempo)?"
)


@dataclass(frozen=True)
class Unit:
    """What a number stands for: so many times `seconds` for a job or, as a `rate`, the jobs in `seconds`."""

    seconds: float
    rate: bool = False
    name: str = field(default="", compare=False)

    def to_seconds(self, number: float) -> float:
        """The seconds that one job takes, or a ValueError whose words follow the cell."""
        if not self.rate:
            return number * self.seconds
        if number <= 0:
            raise ValueError(f"is a rate ({self.name}), and must be more than 0")
        return self.seconds / number


MINUTES = Unit(60, name="minutes")
_NAMES = {
    0.001: "milliseconds",
    0.036: "TMU",
    0.6: "hundredths of a minute",
    1: "seconds",
    60: "minutes",
    3600: "hours",
    86400: "days of 24 hours",
}


def unit_named(text: str) -> Unit | None:
    """The unit that the whole text names, such as H, Sek., min/100 or pcs/h.

    Like `unit_in`, it raises a ValueError for a rate per shift or day, whose hours are unknown.
    """
    words = [word for word in _words(text) if word not in "()"]
    words = words[1:] if words and words[0] in _IN else words
    others = [word for word in words if not (word in _SECONDS or word in _PER or _count(word))]
    if len(words) > 1 and (_PER.isdisjoint(words) or len(others) > 1 or names_a_time(" ".join(others))):
        return None
    return _stated(["(", *words, ")"], strict=True)


def unit_after_number(text: str) -> Unit | None:
    """The unit in the rest of a cell such as "240/h" or "30 s/pc". What it counts must be pieces, not kg."""
    words = _words(text)
    times = [word for word in words if word in _SECONDS or _PERIODS.fullmatch(word)]
    others = [word for word in words if word not in times and word not in _PER and not _count(word)]
    if len(times) != 1 or not all(map(counts_pieces, others)) or _PER.isdisjoint(words):
        return None
    return None if times == ["m"] else unit_named(text)  # it may be metres


def unit_in(heading: str, *, strict: bool = False) -> Unit | None:
    """The unit that a heading states, as in "Cycle time (sec)", "run_hrs" or "UPH".

    With `strict`, for prose such as a title, it must stand in brackets, after "in" or with "per".
    """
    return _stated(list(_words(heading)), strict)


def without_unit(heading: str) -> str:
    """The heading less a unit at its end: "Cycle time" of "Cycle time (sec)" and of "Cycle time in h"."""
    text = unicodedata.normalize("NFKC", heading[:200]).strip()
    for gap in re.finditer(r"[\s_,]*[(\[]|[\s_,/-]+|(?<=[a-z])(?=[A-Z])", text):
        try:
            if gap.start() and unit_named(text[gap.end() :]):
                return text[: gap.start()]
        except ValueError:
            return text[: gap.start()]
    return heading


def names_a_time(heading: str) -> bool:
    """Whether a word of the heading means a length of time, as in "Cycle time" or "Rüstzeit"."""
    return any(map(_TIME_WORD.fullmatch, _words(heading)))


def heads_units(heading: str) -> bool:
    """Whether the heading is that of a column of units, such as "Unit", "UoM" or "Zeiteinheit"."""
    return _UNIT_HEADING.fullmatch(plain(heading)) is not None


def heads_base_quantities(heading: str) -> bool:
    """Whether the heading is that of the number of jobs that each time is for, such as "Base quantity"."""
    return _BASE_HEADING.fullmatch(plain(heading)) is not None


def says_how_many(heading: str, unit: Unit | None) -> bool:
    """Whether a heading of times, or their unit, already says for how many jobs they are."""
    return bool(unit and " per " in unit.name) or not _PER.isdisjoint(_words(heading))


def is_a_unit_alone(heading: str) -> bool:
    """Whether the heading is only a unit in which plants keep times, such as "Hours" or "Std hrs/1000"."""
    return _UNIT_ALONE.fullmatch(heading) is not None


def heads_times(heading: str, table: str) -> bool:
    """Whether the heading, less any unit, can only mean the table's times: never a lead time."""
    bare = re.sub(r"(?i)\b[hm]{1,2}:[ms]{2}(:ss)?", "", without_unit(heading))
    return table in _TIMES and _TIMES[table].fullmatch(plain(bare)) is not None


def heads_times_with_unit(heading: str, table: str) -> bool:
    """Whether the heading means the table's times and states their unit, so that it needs no mapping."""
    try:
        unit = unit_in(heading) if table in _TIMES else None
    except ValueError:
        return False
    if unit is None or (table != "process_time" and unit.rate):
        return False
    rest = without_unit(heading)
    if unit.rate:
        return (rest == heading and bool(unit_named(heading))) or counts_pieces(rest) or names_a_rate(rest)
    each = re.fullmatch(r"(\w+) ?(?:/| per )[\d ]*(\w+)", heading.lower())
    for_a_piece = table == "process_time" and each and each[1] in _SECONDS and counts_pieces(each[2])
    return bool(for_a_piece) or heads_times(heading, table)


def names_a_rate(heading: str) -> bool:
    """Whether the heading is a word such as "Rate" or "Output", which counts jobs and not time."""
    return _RATE_WORD.fullmatch(plain(heading)) is not None


def counts_pieces(text: str) -> bool:
    """Whether the text is a unit of quantity, such as pcs or EA."""
    return _PIECES.fullmatch(plain(text)) is not None


@lru_cache(4096)
def _words(text: str) -> tuple[str, ...]:
    """The text's words, numbers, slashes and brackets, in lower case."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:200])).lower()
    text = re.sub(r"\b(minute|hour|day|second)\(s\)", r"\1s", text.translate(str.maketrans("[]{}", "()()")))
    text = re.sub(r"\b[hm]{1,2}:[ms]{2}(:ss)?|'s\b|\bs/u\b|\bw/c\b", " ", text)
    text = re.sub(r", (\w+)\.?$", r"(\1)", re.sub(r"\bc/t\b", "ct", text))
    text = re.sub(r"(시간|분|초|일)당|[每毎](小时|小時|分钟|[時分秒天日班])|(時間|分)[当あ]た?り", _per, text)
    text = re.sub(r"(?<=[^\W\d_])(?<![毫リ])(秒|分钟|分鐘|小时|小時)\b|(?<=[千百])", r" \1", text)
    text = re.sub(r"(?<![^\W_])(pcs|pieces|parts|units|qty)[ _](?=(hr|hour|h|min)$)", r"\1/", text)
    words: list[str] = []
    for word in _TOKEN.findall(text):
        compound = word not in _SECONDS and _COMPOUND.fullmatch(word)
        words += compound.groups() if compound else ["/", _RATES[word]] if word in _RATES else [word]
    return tuple(words)


def _per(match: re.Match[str]) -> str:
    return f" per {match[1] or match[2] or match[3]} "


def _stated(words: list[str], strict: bool) -> Unit | None:
    """The unit among the words. A rate comes first, then what is in brackets, then the last unit."""
    found = []
    padded = ["", "", "", *words, "", ""]
    for at, word in enumerate(padded):
        before, after = padded[at - 1], padded[at + 1 : at + 3]
        timed = padded[at - 2] in _SECONDS or _TIME_WORD.fullmatch(padded[at - 2])  # "Time / s" is no rate
        if before in _PER and not timed and (_PERIODS.fullmatch(word) or _SECONDS.get(word) == 86400):
            raise ValueError("is a rate for a shift, day or longer, whose hours of work are not known")
        if word not in _SECONDS or before[:1].isdigit():
            continue
        seconds = _SECONDS[word]
        if before in _PER and not timed:
            jobs = _count(padded[at - 2]) or (padded[at - 2].isalpha() and _count(padded[at - 3])) or 1
            each = f"{jobs:,} jobs" if jobs > 1 else "jobs"
            return Unit(seconds / jobs, True, f"{each} per {_NAMES[seconds].removesuffix('s')}")
        marked = (before == "(" and after[0] == ")") or before in _IN | _PER or after[0] in _PER
        marked |= word == "std" and before.endswith(("zeit", "dauer"))
        doubtful = _DOUBTFUL.fullmatch(word) or (seconds == 86400 and not word.endswith(("ays", "age")))
        last = after[0] in ("", ")")
        if marked or not (strict or doubtful or (_LAST_ONLY.fullmatch(word) and not last)):
            jobs = next((_count(padded[n + 1]) for n in range(at, len(padded) - 1) if padded[n] in _PER), 0)
            name = _NAMES[seconds] + (f" per {jobs:,} jobs" if jobs > 1 else "")
            found.append((marked, at, Unit(seconds / (jobs or 1), name=name)))
    return max(found, key=lambda own: own[:2])[2] if found else None


def _count(word: str) -> int:
    digits = re.sub(r"[., ]", "", word)
    return int(digits) if digits.isdecimal() else _COUNTS.get(word, 0)
