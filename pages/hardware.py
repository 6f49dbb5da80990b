"""Hardware: whether the QUBO fits a quantum annealer, and what it would cost."""

import streamlit as st

from forexdash.ui.hardware import hardware_view
from forexdash.ui.hardware.hardware_choice import choose_estimate
from forexdash.ui.hardware.hardware_search import show_search
from forexdash.ui.hardware.qpu_view import show_qpu_run
from forexdash.ui.view import current_view

view = current_view()

st.header("Hardware", anchor=False)

if (estimate := choose_estimate(view)) is not None:
    hardware_view.show_answer(estimate)
    show_search(estimate.placement, view.settings.seed)
    hardware_view.show_chip(estimate)
    hardware_view.show_encodings(estimate.instance)
    hardware_view.show_couplings(estimate.instance)
    hardware_view.show_coefficients(estimate)
    show_qpu_run(estimate)
