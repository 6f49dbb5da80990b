"""A report as text for the terminal."""

from collections.abc import Iterator

from forexdash.analysis.report import Annealing, Report, Result
from forexdash.analysis.wording import bps, break_even, counted, figure, route, verdict
from forexdash.cli.terminal import table
from forexdash.market.cycle import Cycle
from forexdash.times import duration, iso

_EXCLUSIONS_SHOWN = 10


def report_lines(report: Report) -> Iterator[str]:
    snapshot = report.snapshot
    when = f" at {iso(snapshot.time)}" if snapshot.time else ""
    yield f"{snapshot.venue}{when}, {counted(int(snapshot.is_quoted.sum()), 'quoted pair')}"
    yield from verdict(report)
    yield from (f"Note: {note}" for note in report.notes)
    for result in report.results:
        yield ""
        yield from _result_lines(result)
    if report.excluded:
        yield ""
        yield f"Set aside: {counted(len(report.excluded), 'quote')}"
        for item in report.excluded[:_EXCLUSIONS_SHOWN]:
            faked = ""
            if item.false_cycle and item.false_gross_bps is not None:
                faked = f" (false cycle {route(item.false_cycle)}, {bps(item.false_gross_bps)})"
            yield f"  {item.pair}: {item.reason}{faked}"
        if len(report.excluded) > _EXCLUSIONS_SHOWN:
            yield "  --json lists them all."


def _result_lines(result: Result) -> Iterator[str]:
    proof = "proven optimal" if result.optimal else "not proven optimal"
    yield f"From {result.anchor} ({result.solver}, {proof}, {duration(result.seconds)})"
    if result.upper_bound_bps is not None:
        yield f"  No cycle can return more than {bps(result.upper_bound_bps)}."
    if result.annealing:
        yield from _annealing_lines(result.annealing)
    if result.best is None:
        yield "  No cycle."
        return
    rows = [("#", "net", "before fees", "break-even fee", "cycle")]
    rows += [
        (str(rank), bps(cycle.net_bps), bps(cycle.gross_bps), break_even(cycle), route(cycle.path))
        for rank, cycle in enumerate(result.cycles, start=1)
    ]
    yield from table(rows, ">>>><")
    yield "  Orders for #1:"
    yield from (f"  {line}" for line in _order_lines(result.best))


def _order_lines(cycle: Cycle) -> Iterator[str]:
    rows = [
        (
            leg.side,
            leg.market.pair,
            f"at {figure(leg.price)}",
            f"fee {leg.fee_bps:g} bps ({leg.fee_origin})",
        )
        for leg in cycle.legs
    ]
    return table(rows, "<<<<")


def _annealing_lines(annealing: Annealing) -> Iterator[str]:
    sampling, exact = annealing.sampling, annealing.exact
    yield (
        f"  {annealing.feasible_share:.0%} of {counted(sampling.reads, 'read')} feasible; "
        f"{sampling.variables} variables over {', '.join(annealing.currencies)}"
    )
    if exact.best:
        gap = "" if annealing.gap_bps is None else f", gap {annealing.gap_bps:.2f} bps"
        found = f"{route(exact.best.path)}, {bps(exact.best.net_bps)}"
        yield f"  Exact: {found} in {duration(exact.seconds)}{gap}"
