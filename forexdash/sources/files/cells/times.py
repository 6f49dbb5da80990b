"""Times, with one order of day and month for the whole table."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal

from forexdash.sources.files.cells.numbers import is_blank
from forexdash.sources.files.table import Row, Table, shown
from forexdash.times import to_micros

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_EPOCH = re.compile(r"\d{9,19}(?:\.\d+)?")
_CLOCK = re.compile(
    r"(?:[T ,:]+)(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)? ?([AP]M)? ?(Z|UTC|GMT)? ?([+-]\d\d(?::?\d\d)?)?$"
)
_NUMERIC = re.compile(r"(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
_YEAR_FIRST = re.compile(r"(\d{4})([./-]?)(\d\d?)\2(\d\d?)")
_WEEKDAY = re.compile(r"^(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? ")


def read_times(
    table: Table, rows: list[Row], columns: list[int], override: str | None
) -> list[int | None]:
    """Microseconds since 1970 for each row, from one column or from a date and a clock."""
    texts = [_joined([cells[column] for column in columns]) for _, cells in rows]
    if not any(texts):
        return [None] * len(rows)
    reader = _Reader(table, override or _order(table, rows, texts))
    micros = {}
    for (row, _), text in zip(rows, texts, strict=True):
        if text not in micros:
            micros[text] = reader.micros(row, text)
    if reader.assumed_utc:
        table.notes.append("Times with no zone are read as UTC.")
    return [micros[text] for text in texts]


def is_time(cell: str) -> bool:
    """Whether a cell under no heading is a date, and not a row's index."""
    return bool(re.match(r"\d{4}-\d\d-\d\d|\d{10,19}$", cell) or _NUMERIC.match(cell))


def _joined(cells: list[str]) -> str:
    if len(cells) == 2 and re.match(r"\d\d?:\d\d", cells[1]):
        text = f"{cells[0].removesuffix('T00:00:00')} {cells[1]}"
    else:
        text = cells[-1] if cells else ""
    return "" if is_blank(text) else unicodedata.normalize("NFKC", text[:80]).upper()


def _order(table: Table, rows: list[Row], texts: list[str]) -> str | None:
    """Dots put the day first. Otherwise a number above 12 has to show which is the day."""
    for (row, _), text in zip(rows, texts, strict=True):
        if match := _NUMERIC.match(text):
            if int(match[3]) > 12:
                order = "month-first"
            elif match[2] == "." or int(match[1]) > 12:
                order = "day-first"
            else:
                continue
            how = order.replace("-", " ")
            table.notes.append(f"Dates such as {match[0]} (row {row}) are read {how}.")
            return order
    return None


class _Reader:
    def __init__(self, table: Table, order: str | None) -> None:
        self._table, self._order = table, order
        self._days: dict[str, str] = {}
        self.assumed_utc = False

    def micros(self, row: int, text: str) -> int:
        if not text:
            raise self._table.fault(row, "this row has no time, and others have one.")
        if _EPOCH.fullmatch(text):
            # Seconds, milliseconds, microseconds and nanoseconds do not overlap from 1973 to 2128.
            for exponent in (6, 3, 0, -3):
                if 1e14 <= (micros := int(Decimal(text).scaleb(exponent))) < 5e15:
                    return micros
        with suppress(ValueError, OverflowError):
            return to_micros(self._moment(text).astimezone(UTC))
        if (match := _NUMERIC.match(text)) and not self._order:
            raise self._table.fault(
                row,
                f"{shown(match[0])} could have the day or the month first. "
                "Set --dates day-first or month-first.",
            )
        raise self._table.fault(row, f"{shown(text)} is not a time such as 2026-01-05 14:30:00.")

    def _moment(self, text: str) -> datetime:
        clock = _CLOCK.search(text)
        day = text[: clock.start()] if clock else text
        if day not in self._days:
            self._days[day] = self._iso_day(day)
        if not clock:
            return datetime.fromisoformat(f"{self._days[day]}T00:00Z")
        hour, minute, second, fraction, half, zone, offset = clock.groups("")
        if half == "AM" and int(hour) > 12:
            raise ValueError
        hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
        self.assumed_utc |= not (zone or offset)
        return datetime.fromisoformat(
            f"{self._days[day]}T{hours:02}:{minute}:{second or '00'}{fraction}{offset or 'Z'}"
        )

    def _iso_day(self, text: str) -> str:
        if match := _YEAR_FIRST.fullmatch(text):
            year, _, month, day = match.groups()
        elif match := _NUMERIC.fullmatch(text):
            day, _, month, year = match.groups()
            if self._order is None and int(day) != int(month):
                raise ValueError
            if self._order == "month-first":
                day, month = month, day
        else:
            parts = re.findall(r"\d+|[A-Z]{3,}", _WEEKDAY.sub("", text))
            (word,) = (part.lower() for part in parts if part.isalpha())
            (month,) = (str(n) for n, name in enumerate(_MONTHS, 1) if name.startswith(word))
            day, year = (part for part in parts if part.isdigit())
            if len(day) == 4:
                day, year = year, day
        if len(year) == 2:
            year = ("19" if year >= "69" else "20") + year
        return f"{year}-{int(month):02}-{int(day):02}"
