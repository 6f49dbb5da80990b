"""The Monitor's chart of the last few minutes."""

import pandas as pd
import streamlit as st

from forexdash.ui.charts.returns import returns_chart
from forexdash.ui.shared_work import shared_trend
from forexdash.ui.view import View


def show_trend(view: View) -> None:
    st.subheader("Best return over time", anchor=False)
    points = pd.DataFrame(shared_trend(view.feed.venue, view.settings).points(view.feed.recent()))
    if points.empty or points["time"].nunique() < 2:
        st.caption("The chart appears once two snapshots have a proven best cycle.")
        return
    pause = points.groupby("anchor")["time"].diff().dt.total_seconds()
    is_gap = pause > max(3 * view.feed.interval_seconds, 5)
    points["stretch"] = is_gap.groupby(points["anchor"]).cumsum()
    st.altair_chart(returns_chart(points), alt="Best net return from each anchor over time")
    st.caption("By exact search, under the present settings. A cycle pays above the dashed line.")
