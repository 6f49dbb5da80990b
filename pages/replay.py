"""Replay: recorded history, moment by moment or as a backtest."""

import streamlit as st

from forexdash.ui import linked, server
from forexdash.ui.replay import replay_period
from forexdash.ui.replay.backtest_view import show_backtest
from forexdash.ui.replay.replay_player import show_player
from forexdash.ui.replay.store_status import show_store_status
from forexdash.ui.view import current_view

MODES = {"moments": "Moment by moment", "backtest": "Backtest"}

view = current_view()
running = server.current()
store = running.feeds.archive.store

st.header("Replay", anchor=False)

if store is None:
    st.info("There is nothing to replay while the history cannot be opened.")
elif not (sources := store.sources()):
    st.info("Nothing has been recorded yet. Come back in a while, or try a simulated hour.")
    replay_period.simulated_hour_button(store, is_primary=True)
else:
    period = replay_period.choose_period(store, sources)
    mode = linked.choice(
        "View", "mode", MODES, "moments", st.segmented_control,
        required=True, label_visibility="collapsed",
    )  # fmt: skip
    if not (count := period.count(store)):
        st.info("There is no snapshot in this period. Clear From and To to see the whole history.")
    elif mode == "moments":
        show_player(store, period, count, view.settings)
    else:
        show_backtest(store, period, view.settings, running.config)

st.divider()
show_store_status()
