"""The problem file and the result file."""

import dataclasses
import difflib
import json
import os
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from sassched._atomic import replacing
from sassched._errors import InputError
from sassched.problem import limits, values
from sassched.problem.model import Lot, Machine, Problem
from sassched.problem.schedule import Batch, Schedule

FORMAT = 1
# Keys of the problem itself.
_OPTIONAL = ("setup_weight", "batch_overhead", "tools", "setup_crew", "tools_taken", "setters_taken")
T = TypeVar("T")


def read_problem(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file. Raises InputError, naming the place, if anything in it is wrong."""
    return _read(Path(path), _problem)


def read_schedule(path: str | os.PathLike[str]) -> Schedule:
    """Read a result file as it stands. `verify` says whether it is right."""
    return _read(Path(path), _schedule)


def write_problem(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write a problem file, leaving out the values that equal their defaults."""
    lists = {"machines": _lines(Machine, problem.machines), "lots": _lines(Lot, problem.lots)}
    given = {key: value for key in _OPTIONAL if (value := getattr(problem, key))}
    _write(Path(path), {"format": FORMAT, "products": problem.products, **given}, lists)


def write_schedule(
    schedule: Schedule, path: str | os.PathLike[str], notes: Mapping[str, object] | None = None
) -> None:
    """Write a result file, with `notes` on how it was found."""
    head = {"weighted_tardiness": schedule.weighted_tardiness, **(notes or {})}
    _write(Path(path), head, {"batches": _lines(Batch, schedule.batches)})


def _read(path: Path, build: Callable[[Any], T]) -> T:
    too_large = f"it is larger than the limit of {limits.FILE_BYTES // 2**20} MB"
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(too_large)
        with path.open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1)
        if len(content) > limits.FILE_BYTES:
            raise InputError(too_large)
        return build(_parsed(content))
    except OSError as fault:
        raise InputError(f"cannot read {path}: {fault.strerror or fault}") from None
    except InputError as fault:
        raise InputError(f"{path}: {fault}") from None


def _parsed(content: bytes) -> Any:
    if not content.strip():
        raise InputError("the file is empty")
    try:
        return json.loads(content.decode(json.detect_encoding(content)), object_pairs_hook=_without_repeats)
    except UnicodeDecodeError as fault:
        line = content.count(b"\n", 0, fault.start) + 1
        raise InputError(f"line {line} is not Unicode text; save the file as UTF-8") from None
    except json.JSONDecodeError as fault:
        raise InputError(
            f"not valid JSON at line {fault.lineno}, column {fault.colno}: {fault.msg}"
        ) from None
    except RecursionError:
        raise InputError("its lists are nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("it holds a number with too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        place = f" in {values.shown(entry['id'])}" if "id" in entry else ""
        raise InputError(f"the key {values.shown(key)} is given twice{place}")
    return entry


def _problem(document: Any) -> Problem:
    if isinstance(document, dict) and document.get("format", FORMAT) != FORMAT:
        raise InputError(f"its format is {values.shown(document['format'])}; this sassched reads {FORMAT}")
    keys = ("format", "products", "machines", "lots")
    _check_keys(document, "the problem", keys, keys + _OPTIONAL)
    values.at_most(len(values.listed(document["machines"], "machines")), "machines", limits.MACHINES)
    values.at_most(len(values.listed(document["lots"], "lots")), "lots", limits.LOTS)
    machines = _sharing_setups(_built(Machine, document["machines"], "machines"))
    given = {key: document[key] for key in _OPTIONAL if document.get(key) is not None}
    return Problem(document["products"], machines, _built(Lot, document["lots"], "lots"), **given)


def _sharing_setups(machines: list[Machine]) -> list[Machine]:
    first: dict[bytes, Machine] = {}
    shared = []
    for machine in machines:
        twin = first.setdefault(
            b"" if machine.setup is None else np.asarray(machine.setup).tobytes(), machine
        )
        shared.append(
            machine if twin.setup is machine.setup else dataclasses.replace(machine, setup=twin.setup)
        )
    return shared


def _schedule(document: Any) -> Schedule:
    _check_keys(document, "the result", ("weighted_tardiness", "batches"), None)
    batches = _built(Batch, values.listed(document["batches"], "batches"), "batches")
    for i, batch in enumerate(batches):
        for name in ("machine", "lot"):
            values.text(getattr(batch, name), f"batches[{i}]: {name}")
        for name in ("quantity", "start", "end", *["setup_start"] * (batch.setup_start is not None)):
            values.whole(getattr(batch, name), f"batches[{i}]: {name}", -(2**62), 2**62)
    return Schedule(
        tuple(batches), values.number(document["weighted_tardiness"], "weighted_tardiness", 0, 10**30)
    )


def _built(kind: type[T], entries: list[Any] | Any, place: str) -> list[T]:
    fields = dataclasses.fields(kind)  # type: ignore[arg-type]
    known = [field.name for field in fields]
    required = [field.name for field in fields if field.default is dataclasses.MISSING]
    built, fewest, most = [], set(required), set(known)
    for i, entry in enumerate(entries):
        if not (isinstance(entry, dict) and fewest <= entry.keys() <= most):
            name = f" ({entry['id']})" if isinstance(entry, dict) and isinstance(entry.get("id"), str) else ""
            _check_keys(entry, f"{place}[{i}]{name}", required, known)
        if "id" in entry:
            values.text(entry["id"], f"{place}[{i}]: id")
        if None in entry.values():
            entry = {key: value for key, value in entry.items() if value is not None or key in required}
        built.append(kind(**entry))
    return built


def _check_keys(entry: Any, place: str, required: Collection[str], known: Collection[str] | None) -> None:
    """A misspelt optional key would change the plan in silence, so unknown keys are refused."""
    if not isinstance(entry, dict):
        raise InputError(f"{place} must be an object in braces, not {values.shown(entry)}")
    for key in entry:
        if known is not None and key not in known:
            close = difflib.get_close_matches(key.strip().lower(), known, n=1)
            hint = f"did you mean '{close[0]}'?" if close else f"the keys are {', '.join(known)}"
            raise InputError(f"{place} has the unknown key {values.shown(key)}; {hint}")
    for key in required:
        if key not in entry:
            raise InputError(f"{place} lacks '{key}'")


def _lines(kind: type[T], items: Iterable[T]) -> Iterator[str]:
    """Each item in JSON, without the values that equal their defaults."""
    defaults = [(field.name, field.default) for field in dataclasses.fields(kind)]  # type: ignore[arg-type]
    encode = json.JSONEncoder(separators=(",", ":")).encode
    for item in items:
        entry = {}
        for name, default in defaults:
            if isinstance(value := getattr(item, name), np.ndarray):
                entry[name] = value.tolist()
            elif value != default:
                entry[name] = value
        yield encode(entry)


def _write(path: Path, head: Mapping[str, object], lists: Mapping[str, Iterable[str]]) -> None:
    """One line for each machine, lot or batch, so that files can be read and compared."""
    parts = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in head.items()]
    for key, entries in lists.items():
        lines = ",".join(f"\n  {line}" for line in entries)
        parts.append(f'"{key}": [{lines}]')
    with replacing(path) as draft:
        draft.write_text("{" + ",\n ".join(parts) + "}\n", encoding="utf-8")
