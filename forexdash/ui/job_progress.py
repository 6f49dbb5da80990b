"""The progress bar and Stop button of a background job."""

from typing import Any

import streamlit as st

from forexdash.jobs import Job


@st.fragment(run_every=1)
def show_progress(job: Job[Any], unit: str) -> None:
    """Redraws the page when the job ends. `unit` is a plural, such as "snapshots"."""
    if not job.is_running():
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        share = min(job.done / max(job.total, 1), 1.0)
        st.progress(share, f"{job.done:,} of {job.total:,} {unit}")
        st.button(
            "Stopping…" if job.is_stopping else "Stop", key=f"{job.what}_stop",
            icon=":material/stop:", on_click=job.stop, disabled=job.is_stopping,
        )  # fmt: skip
