"""The QUBO's matrix, with each coupler coloured by the reason it is there."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from forexdash.qubo.model import couplers
from forexdash.ui.charts.palette import BLUE, GREEN, ORANGE

KINDS = {
    "same_step": "Same step",
    "neighbouring_steps": "Neighbouring steps",
    "same_currency": "Same currency",
}


def coupling_frame(names: Sequence[str], max_length: int) -> pd.DataFrame:
    """`names` are the currencies after the anchor. Step s spans s − ½ to s + ½ on both axes."""
    count = len(names)
    pairs = np.array(couplers(count + 1, max_length))
    step, currency = np.divmod(pairs, count)
    kind = np.where(step[0] == step[1], 0, np.where(currency[0] == currency[1], 2, 1))
    labels = np.array([f"{name} at step {k}" for k in range(1, max_length) for name in names])
    (y, x), (y2, x2) = 0.5 + pairs / count, 0.5 + (pairs + 1) / count
    kinds = np.array(list(KINDS.values()))[kind]
    about = {"kind": kinds, "one": labels[pairs[0]], "other": labels[pairs[1]]}
    return pd.DataFrame({"x": x, "x2": x2, "y": y, "y2": y2} | about)


def couplings_chart(names: Sequence[str], max_length: int) -> alt.Chart:
    span = [0.5, max_length - 0.5]
    axis = alt.Axis(values=list(range(1, max_length)), format="d", grid=False, title="Step")
    colours = alt.Scale(domain=list(KINDS.values()), range=[BLUE, GREEN, ORANGE])
    return (
        alt.Chart(coupling_frame(names, max_length), height=440)
        .mark_rect()
        .encode(
            alt.X("x:Q", axis=axis, scale=alt.Scale(domain=span, nice=False, zero=False)),
            alt.Y("y:Q", axis=axis, scale=alt.Scale(domain=span[::-1], nice=False, zero=False)),
            alt.X2("x2:Q"),
            alt.Y2("y2:Q"),
            alt.Color(
                "kind:N", scale=colours, legend=alt.Legend(orient="bottom", title=None, columns=2)
            ),
            tooltip=[
                alt.Tooltip("kind:N", title="Kind"),
                alt.Tooltip("one:N", title="Couples"),
                alt.Tooltip("other:N", title="With"),
            ],
        )
    )
