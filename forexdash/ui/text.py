"""Keeping text from files and exchanges plain where Streamlit would read it as Markdown."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from forexdash.errors import ForexdashError

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Links and emoji codes are found after escapes are resolved, so an invisible joiner splits them.
_LINK_OR_EMOJI = re.compile(r"(?i)(:(?=/)|(?<!\d):(?=\S+:)|www(?=\.)|@)")


def plain(text: str) -> str:
    joined = _LINK_OR_EMOJI.sub("\\1\u2060", " ".join(text.split()))
    return _PUNCTUATION.sub(r"\\\g<0>", joined)


@contextmanager
def explained() -> Iterator[None]:
    """Show an error the visitor can put right, and end the run there."""
    try:
        yield
    except ForexdashError as error:
        st.error(plain(str(error)), icon=":material/error:")
        st.stop()
