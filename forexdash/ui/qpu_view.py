"""Running one QUBO on a real QPU. It costs money, so only a click ever submits a job."""

import threading
from dataclasses import replace

import streamlit as st

from forexdash.analysis.report import Report
from forexdash.analysis.scan import scan
from forexdash.errors import ForexdashError
from forexdash.market.snapshot import Snapshot
from forexdash.qubo.access_time import access_seconds
from forexdash.settings import Settings
from forexdash.times import duration
from forexdash.ui import linked, report_view, server
from forexdash.ui.text import plain

_MAX_READS = 10_240
_one_at_a_time = threading.Lock()


def show_qpu_run(snapshot: Snapshot, settings: Settings, qubits: int) -> None:
    """`settings` names one anchor, and `qubits` is the size of its embedding."""
    st.subheader("Run on a QPU", anchor=False)
    if not server.current().config.enable_qpu:
        st.caption(
            "QPU time costs money, so this is off. The operator allows it with `--enable-qpu`."
        )
        return
    with st.container(horizontal=True):
        reads = linked.number("Reads to take", "qpu_reads", settings.reads, 1, _MAX_READS, step=128)
        anneal_us = linked.number(
            "Annealing time (µs)", "anneal_us", settings.annealing_time_us, 0.5, 2000.0, step=5.0
        )
        strength = linked.number(
            "Chain strength", "chain_strength", settings.chain_strength or 0.0, 0.0, 20.0, step=0.1,
            help="In multiples of the largest coupling. 0 leaves it to Ocean.",
        )  # fmt: skip
    estimate = duration(access_seconds(qubits, reads, anneal_us))
    # A button is true for the one run that its click causes, never after a refresh or a reload.
    if st.button(
        f"Run now, using about {estimate} of QPU time", type="primary", icon=":material/bolt:"
    ):
        asked = replace(
            settings, solver="qpu", reads=reads, annealing_time_us=anneal_us, chain_strength=strength or None,
            time_limit=120.0,
        )  # fmt: skip
        outcomes = st.session_state["qpu_outcomes"] = []
        with st.spinner("Waiting for the QPU…"):
            outcomes.append(
                _run(snapshot, asked)
            )  # Kept even if the visitor's next click ends this run.
    for outcome in st.session_state.get("qpu_outcomes", ()):
        if isinstance(outcome, str):
            st.error(plain(outcome), icon=":material/error:")
        else:
            st.caption(f"The last run, on {plain(outcome.snapshot.venue)}:")
            report_view.show_answer(outcome)


def _run(snapshot: Snapshot, settings: Settings) -> Report | str:
    if not _one_at_a_time.acquire(blocking=False):
        return "Another run is waiting for the QPU, so nothing was submitted."
    try:
        return scan(snapshot, settings)
    except ForexdashError as error:
        return str(error)
    finally:
        _one_at_a_time.release()
