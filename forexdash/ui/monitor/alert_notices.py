"""Alerts on a page: a toast for each new one, and a folded list of the recent ones."""

from weakref import WeakKeyDictionary

import pandas as pd
import streamlit as st

from forexdash.analysis.wording import bps, route
from forexdash.history.alert import Alert
from forexdash.history.alerts import Alerts
from forexdash.ui import tables
from forexdash.ui.text import plain

_TOASTS_AT_ONCE = 3


def show_alerts(alerts: Alerts, threshold_bps: float) -> None:
    recent, problem = alerts.recent(), alerts.delivery_problem
    _toast_new(alerts, recent)
    # The label never changes, so that a refresh does not fold the list again.
    icon = ":material/warning:" if problem else ":material/notifications:"
    with st.expander("Alerts", icon=icon, key="alerts_list"):
        if problem:
            st.warning(plain(problem))
        st.caption(
            f"One alert each time an anchor's net return rises above {bps(threshold_bps)}. "
            "Alerts use the fees and anchors the server was started with, not the sidebar's."
        )
        if recent:
            tables.show(_frame(recent), "Recent alerts, newest first")
        else:
            st.write("None since the server started.")


def _toast_new(alerts: Alerts, recent: list[Alert]) -> None:
    seen = st.session_state.setdefault("alerts_seen", WeakKeyDictionary())
    newest = recent[0].number if recent else 0
    count = newest - seen.get(alerts, newest)
    seen[alerts] = newest
    for alert in reversed(recent[: min(count, _TOASTS_AT_ONCE)]):
        st.toast(plain(alert.text), icon=":material/notifications_active:", duration="long")
    if count > _TOASTS_AT_ONCE:
        st.toast(f"And {count - _TOASTS_AT_ONCE:,} more: see Alerts.", duration="long")


def _frame(recent: list[Alert]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Time (UTC)": f"{alert.time:%Y-%m-%d %H:%M:%S}",
            "Cycle": route(alert.path),
            "Net at the start (bps)": alert.net_bps,
            "Anchors": ", ".join(alert.anchors),
            "Source": "simulated" if alert.simulated else alert.source,
            "Episode": "open" if alert.is_open else "ended",
        }
        for alert in recent
    )
