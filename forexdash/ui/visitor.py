"""Work kept for one visitor alone, such as an upload or a scenario."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

Value = TypeVar("Value")


def kept(key: str, inputs: object, make: Callable[[], Value]) -> Value:
    """What `make` returned last time, unless `inputs` have changed or it returned None."""
    held_inputs, held = st.session_state.get(key, (None, None))
    if held is None or held_inputs != inputs:
        held = make()
        st.session_state[key] = inputs, held
    value: Value = held
    return value
