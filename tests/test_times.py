import pytest

from forexdash.errors import ForexdashError
from forexdash.times import iso, parse_period


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("2026-01-05", "2026-01-05T00:00:00Z", "2026-01-05T23:59:59.999999Z"),
        ("2026-01-05 14:30", "2026-01-05T14:30:00Z", "2026-01-05T14:30:00Z"),
        ("2026-01-05t14:30+01:00", "2026-01-05T13:30:00Z", "2026-01-05T13:30:00Z"),
        ("2026-01-05 00:00:00 UTC", "2026-01-05T00:00:00Z", "2026-01-05T00:00:00Z"),
    ],
)
def test_dates_and_times(text, start, end):
    assert [iso(moment) for moment in parse_period(text, text)] == [start, end]


@pytest.mark.parametrize(
    "text", ["", "05/01/2026", "2026-13-01", "2026-01-05+02:00", "1767010112000"]
)
def test_anything_else_is_refused(text):
    with pytest.raises(ForexdashError, match=r"--to .* is not an ISO date"):
        parse_period(None, text)


def test_ends_may_be_open_but_not_swapped():
    assert parse_period(None, None) == (None, None)
    with pytest.raises(ForexdashError, match="is after --to"):
        parse_period("2026-01-06", "2026-01-05")
