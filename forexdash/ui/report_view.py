"""One snapshot's answer: the verdict, a card for each anchor, one cycle in detail, the ranking."""

import pandas as pd
import streamlit as st

from forexdash.analysis.prepared import prepare
from forexdash.analysis.report import Report, Result
from forexdash.analysis.reprice import price_cycle
from forexdash.analysis.wording import bps, break_even, counted, figure, route, verdict
from forexdash.market.cycle import Cycle
from forexdash.times import duration
from forexdash.ui import linked, tables
from forexdash.ui.charts.cycle import cycle_chart
from forexdash.ui.text import plain

_BEST = "best"
_CARDS_A_ROW = 5


def show_answer(report: Report, *, is_stale: bool = False) -> None:
    headline, detail = verdict(report)
    pays = report.leader is not None and report.leader.pays
    message = f"**{plain(headline)}** {plain(detail)}"
    if is_stale:
        st.warning(f"On the last quotes received, now stale: {message}", icon=":material/history:")
    elif pays:
        st.success(message, icon=":material/trending_up:")
    else:
        st.info(message, icon=":material/trending_flat:")
    terms = "Returns are in basis points (bps): 1 bp is 0.01%."
    st.caption(" ".join([*map(plain, report.notes), terms]))
    for first in range(0, len(report.results), _CARDS_A_ROW):
        with st.container(horizontal=True):
            for result in report.results[first : first + _CARDS_A_ROW]:
                _anchor_card(result)
    if any(result.annealing for result in report.results):
        _annealing(report)


def _anchor_card(result: Result) -> None:
    with st.container(border=True, height="stretch", gap=None):
        cycle = result.best
        st.caption(f"From {plain(result.anchor)}")
        if cycle is None:
            st.markdown("No cycle" if result.optimal else "None found")
            return
        st.markdown(
            f"#### :{'green' if cycle.pays else 'gray'}[{bps(cycle.net_bps).replace(' ', '&nbsp;')}]",
            anchors=False,
        )
        lines = [
            plain(route(cycle.path)),
            f"Break-even fee: {break_even(cycle)}".replace(" bps", "&nbsp;bps"),
        ]
        if result.upper_bound_bps is not None:
            lines.append(f"Not proven best; at most {bps(result.upper_bound_bps)}")
        elif not result.optimal:
            lines.append("Not proven best")
        st.caption("  \n".join(lines))


def _annealing(report: Report) -> None:
    st.subheader("Annealing beside exact search", anchor=False)
    runs = [(result, result.annealing) for result in report.results if result.annealing]
    rows = [
        {
            "Anchor": result.anchor,
            "Annealed": bps(result.best.net_bps) if result.best else "none found",
            "Exact": bps(run.exact.best.net_bps) if run.exact.best else "no cycle",
            "Gap": "unknown" if run.gap_bps is None else f"{run.gap_bps:.2f} bps",
            "Feasible reads": f"{run.feasible_share:.0%} of {run.sampling.reads:,}",
            "Annealing time": duration(result.seconds),
            "Exact time": duration(run.exact.seconds),
            "Exact cycle": route(run.exact.best.path) if run.exact.best else "",
        }
        for result, run in runs
    ]
    tables.show(pd.DataFrame(rows), "Annealed and exact answers for each anchor")
    st.caption(
        "A read is one annealing run; it is feasible if it spells a valid cycle. The annealer sees "
        "a shortlist of currencies, while exact search sees the whole market."
    )
    with st.expander("Currencies in each QUBO"):
        for result, run in runs:
            st.text(
                f"From {result.anchor} ({run.sampling.variables} variables): {', '.join(run.currencies)}"
            )


def choose_cycle(report: Report) -> Cycle | None:
    """The visitor's pick. It is followed from snapshot to snapshot, also out of the ranking."""
    ranked = {",".join(cycle.path): cycle for result in report.results for cycle in result.cycles}
    options = {_BEST: "The best one"} | {key: route(cycle.path) for key, cycle in ranked.items()}
    held = st.session_state.get("cycle") or st.query_params.get("cycle", "")
    path = held.split(",")
    if 3 <= len(path) <= 101 and path[0] == path[-1] and len(set(path)) == len(path) - 1:
        options.setdefault(held, route(path))
    chosen = linked.choice("Cycle", "cycle", options, _BEST, width=520)
    if chosen == _BEST:
        return report.leader
    cycle = ranked.get(chosen) or price_cycle(prepare(report.snapshot, report.settings), path)
    if cycle is None:
        st.warning(f"{plain(options[chosen])} cannot be traded here: a leg has no usable quote.")
    return cycle


def show_cycle(report: Report) -> Cycle | None:
    if report.leader is None:
        return None
    st.subheader("The cycle and its orders", anchor=False)
    cycle = choose_cycle(report)
    if cycle is None:
        return None
    with st.container(horizontal=True, vertical_alignment="center"):
        st.altair_chart(cycle_chart(cycle), width="content", alt=f"The cycle {route(cycle.path)}")
        with st.container():
            tables.show(_orders(cycle), "The orders of this cycle")
            st.caption(
                f"Before fees {bps(cycle.gross_bps)}, after fees {bps(cycle.net_bps)}. The break-even "
                f"fee, which charged on every trade would leave nothing, is {break_even(cycle)}."
            )
    return cycle


def _orders(cycle: Cycle) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Order": f"{number}. {leg.side.capitalize()} {leg.market.pair}",
            "Price": f"{figure(leg.price)} ({'bid' if leg.sells else 'ask'})",
            "Turns": route((leg.gives, leg.gets)),
            "Fee": f"{leg.fee_bps:g} bps ({leg.fee_origin})",
        }
        for number, leg in enumerate(cycle.legs, start=1)
    )


def show_ranking(report: Report) -> None:
    if report.leader is None:
        return
    st.subheader("Ranked cycles", anchor=False)
    gamma = 1e-4 * report.settings.gamma_bps
    cycles = [cycle for result in report.results for cycle in result.cycles]
    frame = pd.DataFrame(
        {
            "Cycle": route(cycle.path),
            "Net (bps)": cycle.net_bps,
            "Before fees (bps)": cycle.gross_bps,
            "Break-even fee": break_even(cycle),
            "Trades": len(cycle.legs),
        }
        for cycle in sorted(cycles, key=lambda cycle: -round(cycle.score(gamma), 11))
    )
    tables.show(frame, "Cycles from all anchors, best first")


def show_excluded(report: Report) -> None:
    if not report.settings.screen:
        st.warning("The quote screen is off, so the best cycle may rest on a dead or wrong quote.")
    with st.expander(f"Excluded quotes ({len(report.excluded):,})", key="excluded"):
        if not report.excluded:
            st.caption("No quote was set aside.")
            return
        st.caption(f"{counted(len(report.excluded), 'quote')} set aside before the search.")
        frame = pd.DataFrame(
            {
                "Pair": item.pair,
                "Reason": item.reason,
                "False cycle": route(item.false_cycle or ()),
                "False return (bps)": item.false_gross_bps,
            }
            for item in report.excluded
        )
        tables.show(frame, "Quotes set aside, with reasons")
