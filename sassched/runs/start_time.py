"""The moment that a person asks a run to plan from."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from sassched._errors import InputError

YEARS = range(1970, 9000)


def start_time(given: datetime | str | None, zone: ZoneInfo, place: str) -> datetime | None:
    """Return `given` in UTC, or None for None. Raises InputError if it is no time, or an ambiguous one.

    A time without a zone is in `zone`. `place` names the option or parameter in messages.
    """
    if given is None:
        return None
    try:
        moment = datetime.fromisoformat(given.strip().upper()) if isinstance(given, str) else given
    except ValueError:
        raise InputError(
            f"{place} should be a time such as 2027-03-01T08:00 or 2027-03-01T08:00+09:00, not {given!r}."
        ) from None
    if moment.year not in YEARS:
        raise InputError(f"{place} should be in the years {YEARS[0]} to {YEARS[-1]}.")
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        first, second = (moment.replace(fold=fold).astimezone(UTC) for fold in (0, 1))
        if first != second:
            how_often = "occurs twice" if first < second else "does not occur"
            raise InputError(
                f"{place} {moment:%Y-%m-%d %H:%M} {how_often} in {zone.key}, as the clocks change. "
                f"Add the offset, as in {moment.isoformat(timespec='minutes')}."
            )
    return moment.astimezone(UTC)
