"""Work that visitors with the same settings share. Streamlit runs each key's call once."""

import json
from collections.abc import Callable
from typing import Any

import altair as alt
import pandas as pd
import streamlit as st

from forexdash.analysis.opportunities import Opportunity, opportunities
from forexdash.analysis.report import Report
from forexdash.analysis.scan import scan
from forexdash.analysis.tipping_fee import tipping_sentence
from forexdash.analysis.trend import Trend
from forexdash.market.snapshot import Snapshot
from forexdash.settings import Settings


# A cached report keeps its snapshot alive, so that snapshot's id cannot be given to another.
@st.cache_resource(
    max_entries=64, hash_funcs={Snapshot: id, Settings: repr}, show_spinner="Searching…"
)
def shared_scan(snapshot: Snapshot, settings: Settings) -> Report:
    return scan(snapshot, settings)


def shared_opportunities(report: Report) -> list[Opportunity]:
    return _follow_ups(report)[1]


def shared_tipping_sentence(report: Report) -> str:
    return _follow_ups(report)[2]


@st.cache_resource(max_entries=64, hash_funcs={Report: id}, show_spinner=False)
def _follow_ups(report: Report) -> tuple[Report, list[Opportunity], str]:
    return report, opportunities(report), tipping_sentence(report)


@st.cache_resource(max_entries=16, hash_funcs={Settings: repr}, show_spinner=False)
def shared_trend(venue: str, settings: Settings) -> Trend:
    return Trend(settings)


def show_shared_chart(key: str, build: Callable[[], alt.LayerChart], **options: Any) -> None:
    """Building a chart costs several times the rest of a page. `key` must say all that it shows."""
    st.vega_lite_chart(spec=json.loads(_chart_json(key, build)), **options)


@st.cache_resource(max_entries=32, show_spinner=False)
def _chart_json(key: str, _build: Callable[[], alt.LayerChart]) -> str:
    chart = _build()
    # Inlined here, because Altair's own handling of frames is global state.
    if isinstance(chart.data, pd.DataFrame):
        chart.data = {"values": json.loads(chart.data.to_json(orient="records", date_format="iso"))}
    return json.dumps(chart.to_dict(validate=False))
