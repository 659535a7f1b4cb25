"""Where the master data and the job log disagree, in words."""

from collections.abc import Iterable

from sassched.shop.inputs.cells import LISTED
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.history import LearnedTime

_NOTABLE = 0.1  # of the master time


def notable_differences(times: Iterable[LearnedTime], *, planned_with: bool) -> list[Finding]:
    """A warning for each learned time that is a tenth or more off its master time, the furthest first.

    `planned_with` says whether plans use the learned times.
    """
    notable = [time for time in times if abs(_difference(time)) >= _NOTABLE]
    notable.sort(key=lambda time: -abs(_difference(time)))
    use = "plans use that" if planned_with else "learning is off, so plans do not use that"
    findings = [
        Finding("warning", "process_time", f"{t.machine_id}, {t.product}", "minutes", f"{_words(t)}; {use}")
        for t in notable[:LISTED]
    ]
    if len(notable) > LISTED:
        rest = f"{len(notable) - LISTED:,} more times differ from job_log by {_NOTABLE:.0%} or more"
        findings.append(Finding("warning", "process_time", None, "minutes", rest))
    return findings


def _difference(time: LearnedTime) -> float:
    return time.learned_minutes / time.master_minutes - 1


def _words(time: LearnedTime) -> str:
    evidence = f"{time.jobs:,} logged job{'s' * (time.jobs != 1)}"
    if not time.jobs:
        evidence = "the other times of its machine or product"
    return (
        f"it is {time.master_minutes:.4g} min, but {time.learned_minutes:.4g} min "
        f"({_difference(time):+.0%}) is learned from {evidence}"
    )
