"""The selections that every page shares."""

from dataclasses import dataclass

import streamlit as st

from forexdash.history.feed import Feed
from forexdash.settings import Settings
from forexdash.ui.navigation import route


@dataclass(frozen=True)
class View:
    settings: Settings
    feed: Feed
    unreachable: Feed | None  # The exchange that the simulated market stands in for.


def current_view() -> View:
    """What app.py's sidebar chose. Every page calls this first.

    Until `st.navigation` has run once, Streamlit runs a file in pages/ directly when a link
    names it. Declaring the pages ends that, and the rerun then goes through app.py.
    """
    if "view" not in st.session_state:
        route()
        st.rerun()
    view: View = st.session_state["view"]
    return view
