import csv
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forexdash.spreadsheet import csv_bytes, guard, unguard


@given(st.text("=+-@'\t\r\n a1\u00a0", max_size=6))
def test_the_guard_is_safe_and_reversible(text):
    assert not guard(text).lstrip(" ").startswith(tuple("=+-@\t\r"))
    assert unguard(guard(text)) == text


@pytest.mark.parametrize("text", ["", "EUR/USD", "'tis", "a=b"])
def test_harmless_text_is_left_alone(text):
    assert guard(text) == text


def test_text_is_guarded_and_numbers_stay_numbers():
    frame = pd.DataFrame(
        {
            "=head": ["=1+1", None, "a\r=b → c"],
            "bps": [-1.5, None, 2.0],
            "mixed": [-3, " @x", 0.5],
            "kind": pd.Categorical(["+a", "b", "+a"]),
        }
    )
    before = frame.copy()
    assert list(csv.reader(io.StringIO(csv_bytes(frame).decode("utf-8-sig"), newline=""))) == [
        ["'=head", "bps", "mixed", "kind"],
        ["'=1+1", "-1.5", "-3", "'+a"],
        ["", "", "' @x", "b"],
        ["a\r=b → c", "2.0", "0.5", "'+a"],
    ]
    assert frame.equals(before)
    assert csv_bytes(frame[:0]) == b"'=head,bps,mixed,kind\r\n"
