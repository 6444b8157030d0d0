"""Dates and times as people and catalogues write them. Without a zone they are UTC."""

import contextlib
import re
from collections.abc import Sequence
from datetime import UTC, datetime

_DAY_OF_YEAR = re.compile(r"(\d{4}-\d{3})(T.*)?")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]|$)|\d{8}(T|$)")
_CLOCK = re.compile(
    r"(?:[T\s,]+(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)?\s*([AP]M)?\s*(Z|[+-]\d\d(?::?\d\d)?)?)?$",
    re.IGNORECASE,
)
# Years of two digits are left out, as they could be days or belong to any century.
_DATE_FORMS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")


def parse_utc(text: str) -> datetime:
    """Return the moment of an ISO 8601 date, with or without a time and a zone."""
    plain = _without_zone_name(text).upper()
    try:
        if match := _DAY_OF_YEAR.fullmatch(plain):
            day = datetime.strptime(match[1], "%Y-%j")
            if day.year != int(plain[:4]):
                raise ValueError("the year has no such day")
            plain = day.date().isoformat() + (match[2] or "")
        if _ISO_DATE.match(plain):
            moment = datetime.fromisoformat(plain)
            return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError) as error:
        if "isoformat" not in str(error):
            raise ValueError(f"{text!r} is not a date: {error}") from None
    raise ValueError(f"{text!r} is not a date such as 2024-03-20 or 2024-03-20T14:30:00Z")


class DateError(ValueError):
    """One of a column's dates cannot be read."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(cause)
        self.index = index


def parse_column(texts: Sequence[str]) -> list[datetime]:
    """Read dates in ISO 8601, or in the one local form that fits them all."""
    moments: dict[int, datetime] = {}
    readings: dict[str, dict[int, datetime]] = {form: {} for form in _DATE_FORMS}
    for index, text in enumerate(texts):
        with contextlib.suppress(ValueError):
            moments[index] = parse_utc(text)
            continue
        for form in list(readings):
            try:
                readings[form][index] = _parse_local(text, form)
            except ValueError:
                del readings[form]
        if not readings:
            cause = "is not a date, or not in the form of those above; write it as 2024-03-20"
            raise DateError(index, f"{text!r} {cause}")
    first, *others = readings.values()
    for index, moment in first.items():
        if any(other[index] != moment for other in others):
            cause = "could have the day or the month first; write dates as 2024-03-20"
            raise DateError(index, f"{texts[index]!r} {cause}")
    moments |= first
    return [moments[index] for index in range(len(texts))]


def _without_zone_name(text: str) -> str:
    return re.sub(r"\s*(UTC|GMT)$", "", text.strip(), flags=re.IGNORECASE)


def _parse_local(text: str, form: str) -> datetime:
    text = _without_zone_name(text)
    clock = _CLOCK.search(text)
    assert clock, "every part of a clock is optional"
    date = text[: clock.start()]
    if form == "%m %d %Y" and "." in date:
        raise ValueError("those who write dates with points put the day first")
    day = datetime.strptime(" ".join(re.split(r"[\s,./-]+", date)), form).date()
    hours, minutes, seconds, half, zone = clock.groups("")
    hour = datetime.strptime(hours + half, "%I%p").hour if half else int(hours or 0)
    return parse_utc(f"{day}T{hour:02}:{minutes or '00'}{seconds}{zone}")
