"""Choosing what to replay. Only counts and times are read, never quotes."""

from dataclasses import replace

import streamlit as st

from forexdash.analysis.wording import counted
from forexdash.history.backtesting import Period
from forexdash.history.period import parse_period
from forexdash.history.simulated_hour import SIMULATED_HOUR, add_simulated_hour
from forexdash.history.store import Store, StoredSource
from forexdash.sources.opening import venue_name
from forexdash.times import iso
from forexdash.ui import linked
from forexdash.ui.replay_player import rewind

_LOADED = "replay_loaded_until"


def simulated_hour_button(store: Store, *, is_primary: bool = False) -> None:
    if st.button(
        "Generate a simulated hour",
        icon=":material/science:",
        type="primary" if is_primary else "secondary",
    ):
        with st.spinner("Simulating…"):
            add_simulated_hour(store)
        st.session_state["replay_shows_hour"] = True
        st.rerun()


def choose_period(store: Store, sources: list[StoredSource]) -> Period:
    if st.session_state.pop("replay_shows_hour", False):
        st.session_state["history"] = SIMULATED_HOUR
        _whole_history()
    by_name = {s.name: s for s in sorted(sources, key=lambda s: (s.simulated, s.name))}
    labels = {name: _label(source) for name, source in by_name.items()}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = linked.choice(
            "History", "history", labels, next(iter(labels)), on_change=_whole_history
        )
        st.query_params["history"] = name  # The default changes as sources are added.
        source = by_name[name]
        # The end holds still while a recorder appends, so the slider and a backtest stay put.
        loaded = st.session_state.setdefault(_LOADED, {}).setdefault(name, source.last)
        start = _time_field("From (UTC)", "from", iso(source.first))
        end = _time_field("To (UTC)", "to", iso(loaded))
        simulated_hour_button(store)
    period = Period(name, *parse_period(start, end))
    if period.end is not None and period.end <= loaded:
        return period
    if (newer := period.count(store) - (held := replace(period, end=loaded)).count(store)) > 0:
        st.button(
            f"Include {counted(newer, 'newer snapshot')}",
            key="replay_newer",
            icon=":material/update:",
            type="tertiary",
            on_click=st.session_state[_LOADED].clear,
        )
    return held


def _time_field(label: str, key: str, placeholder: str) -> str:
    def parse(text: str) -> str:
        parse_period(text, None)
        return text

    return linked.state(
        key,
        "",
        parse,
        lambda **own: st.text_input(label, placeholder=placeholder, on_change=rewind, **own),
    )


def _whole_history() -> None:
    st.session_state.update({"from": "", "to": "", _LOADED: {}})
    rewind()


def _label(source: StoredSource) -> str:
    name = "Simulated hour" if source.name == SIMULATED_HOUR else venue_name(source.name)
    return f"{name} (simulated)" if source.simulated and "Simulated" not in name else name
