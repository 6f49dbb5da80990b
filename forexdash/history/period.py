"""The ends of a period, as people type them."""

from contextlib import suppress
from datetime import UTC, date, datetime, time

from forexdash.errors import ForexdashError


def parse_period(start: str | None, end: str | None) -> tuple[datetime | None, datetime | None]:
    """Both ends are included, so a date alone as the end stands for its whole day."""
    first, last = _parse(start, time.min), _parse(end, time.max)
    if first and last and first > last:
        raise ForexdashError("The period ends before it starts.")
    return first, last


def _parse(text: str | None, time_of_day: time) -> datetime | None:
    if not (text := (text or "").strip()):
        return None
    with suppress(ValueError):
        return datetime.combine(date.fromisoformat(text), time_of_day, UTC)
    if "T" in text or " " in text:  # Python would read the offset in 2026-03-01+02:00 as a time.
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(text)
            return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    raise ForexdashError(
        f"{text[:40]!r} is not a time. Write it like 2026-03-01 or 2026-03-01T14:30."
    )
