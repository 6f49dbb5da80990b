"""Experiments: the paper's measurements run again, and those it leaves open."""

import streamlit as st

from forexdash.ui.experiment_view import choose_request, show_experiment
from forexdash.ui.view import current_view

view = current_view()

st.header("Experiments", anchor=False)
st.caption(
    "How well does annealing solve the QUBO of Reinhardt and Hauser? These experiments repeat "
    "their paper's and add what it leaves open. All use simulated annealing, never a QPU."
)

show_experiment(choose_request(view))
