"""Which sizes fit a chip, with the chosen one ringed."""

from functools import cache

import altair as alt
import pandas as pd

from forexdash.qubo.embedding import fits_directly
from forexdash.ui.charts.palette import BLUE, GREEN, GREY, ORANGE

MOST_CURRENCIES, MOST_TRADES = 40, 24

_ANSWERS = {True: "Fits", None: "Not known", False: "Cannot fit"}


@cache
def _cells(topology: str) -> pd.DataFrame:
    return pd.DataFrame(
        {"n": n, "k": k, "answer": _ANSWERS[fits_directly(n, k, topology)]}
        for n in range(2, MOST_CURRENCIES + 1)
        for k in range(2, min(n, MOST_TRADES) + 1)
    )


def fit_map_chart(
    topology: str, currencies: int, max_length: int, is_found: bool
) -> alt.LayerChart:
    cells = _cells(topology).copy()
    is_chosen = (cells["n"] == currencies) & (cells["k"] == max_length)
    if is_found:  # A smaller model is a subgraph of this one.
        cells.loc[(cells["n"] <= currencies) & (cells["k"] <= max_length), "answer"] = "Fits"

    def scale(most: int) -> alt.Scale:
        return alt.Scale(domain=[1, most + 1], nice=False, zero=False)

    axis = alt.Axis(grid=False, tickMinStep=1)
    where = (
        alt.X("n:Q", title="Currencies, N", scale=scale(MOST_CURRENCIES), axis=axis),
        alt.Y("k:Q", title="Most trades, K", scale=scale(MOST_TRADES), axis=axis),
    )
    answers, legend = list(_ANSWERS.values()), alt.Legend(orient="bottom", title=None)
    colours = alt.Scale(domain=answers, range=[GREEN, GREY, ORANGE])
    shapes = alt.Scale(domain=answers, range=["square", "circle", "triangle-down"])
    marks = alt.Chart(cells).mark_point(filled=True, size=48, opacity=0.9)
    marks = marks.encode(
        *where,
        alt.Color("answer:N", scale=colours, legend=legend),
        alt.Shape("answer:N", scale=shapes, legend=legend),
        tooltip=[
            alt.Tooltip("n:Q", title="N"),
            alt.Tooltip("k:Q", title="K"),
            alt.Tooltip("answer:N", title="Answer"),
        ],
    )
    ring = alt.Chart(cells[is_chosen]).mark_point(size=260, color=BLUE, strokeWidth=2.5, opacity=1)
    return alt.LayerChart(layer=[marks, ring.encode(*where)], height=510)
