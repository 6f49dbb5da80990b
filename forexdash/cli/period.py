"""The --from and --to options of the commands that read history."""

from contextlib import suppress
from datetime import UTC, date, datetime, time
from typing import Annotated

import typer

from forexdash.errors import ForexdashError
from forexdash.times import iso

From = Annotated[
    str | None,
    typer.Option(
        "--from",
        metavar="TIME",
        help="Start at this ISO date or time, in UTC unless it has an offset.",
    ),
]
To = Annotated[
    str | None,
    typer.Option("--to", metavar="TIME", help="End at this time, or at the end of this date."),
]


def parse_period(start: str | None, end: str | None) -> tuple[datetime | None, datetime | None]:
    """Both ends in UTC, and both included. None is an open end."""
    first = None if start is None else _moment("--from", start, time.min)
    last = None if end is None else _moment("--to", end, time.max)
    if first and last and first > last:
        raise ForexdashError(f"--from ({iso(first)}) is after --to ({iso(last)}).")
    return first, last


def _moment(flag: str, text: str, time_of_bare_date: time) -> datetime:
    spelled = text.strip().upper().removesuffix("UTC").rstrip()
    with suppress(ValueError):
        return datetime.combine(date.fromisoformat(spelled), time_of_bare_date, UTC)
    # Python takes any character between date and time, and would read the offset in
    # 2026-01-05+02:00, or the digits of a Unix time, as a time of day.
    if "T" in spelled or " " in spelled:
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(spelled)
            return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    raise ForexdashError(
        f"{flag} {text!r} is not an ISO date or time, such as 2026-01-05 or 2026-01-05T14:30+01:00."
    )
