"""The best cycle from each anchor as a function of one fee on every trade."""

from dataclasses import dataclass, replace
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from forexdash.analysis.fee_curve import Piece, fee_bps_of, toll_of, trace
from forexdash.analysis.notes import write_notes
from forexdash.analysis.prepared import Prepared, prepare
from forexdash.analysis.report import Result
from forexdash.analysis.scan import solve_anchors
from forexdash.analysis.wording import counted, route
from forexdash.market.cycle import NOISE_BPS, Cycle, price_paths
from forexdash.market.snapshot import Snapshot
from forexdash.settings import FEE_RANGE_BPS, Settings
from forexdash.solvers.contract import Deadline
from forexdash.times import iso

if TYPE_CHECKING:
    import pandas as pd

HIGHEST_FEE_BPS = FEE_RANGE_BPS[1]


@dataclass(frozen=True)
class Stretch:
    """The fees between two breakpoints, and the cycle that wins there, priced with no fee."""

    from_fee_bps: float
    to_fee_bps: float
    cycle: Cycle
    optimal: bool

    def net_bps(self, fee_bps: float) -> float:
        kept = (1 - 1e-4 * fee_bps) ** len(self.cycle.legs)
        return (1e4 + self.cycle.gross_bps) * kept - 1e4


@dataclass(frozen=True)
class Curve:
    """One anchor. `current` is its best cycle under the user's own fees."""

    anchor: str
    optimal: bool
    stretches: tuple[Stretch, ...]
    current: Cycle | None

    def net_bps(self, fee_bps: float) -> float:
        return max(stretch.net_bps(fee_bps) for stretch in self.stretches)

    @property
    def current_fee_bps(self) -> float | None:
        return fmean(leg.fee_bps for leg in self.current.legs) if self.current else None

    @property
    def last_to_pay(self) -> Cycle | None:
        """The cycle that bears the highest fee; None if nothing pays even with no fee."""
        paying = (item.cycle for item in self.stretches if item.cycle.gross_bps > NOISE_BPS)
        return max(paying, key=lambda cycle: cycle.break_even_fee_bps, default=None)

    @property
    def break_even_fee_bps(self) -> float | None:
        return cycle.break_even_fee_bps if (cycle := self.last_to_pay) else None


@dataclass(frozen=True, eq=False)
class FeeSweep:
    snapshot: Snapshot
    curves: tuple[Curve, ...]
    has_one_fee: bool  # Otherwise each curve's current fee is an average.
    notes: tuple[str, ...]

    @property
    def leader(self) -> Curve | None:
        """The anchor that bears the highest fee, or else the nearest miss."""
        return max(
            (curve for curve in self.curves if curve.stretches),
            key=lambda curve: (
                round(curve.break_even_fee_bps or 0, 9),
                round(curve.net_bps(0), 7),
            ),
            default=None,
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain values only; this is what `--json` prints."""
        snapshot = self.snapshot
        return {
            "source": snapshot.venue,
            "time": iso(snapshot.time) if snapshot.time else None,
            "simulated": snapshot.simulated,
            "notes": list(self.notes),
            "results": [self._curve_dict(curve) for curve in self.curves],
        }

    def to_frame(self) -> "pd.DataFrame":
        """One row for each stretch."""
        import pandas as pd

        rows = [
            {"anchor": curve.anchor, **_stretch_dict(item), "path": route(item.cycle.path)}
            for curve in self.curves
            for item in curve.stretches
        ]
        frame = pd.DataFrame(rows, columns=["anchor", *_STRETCH_KEYS])
        return frame.assign(simulated=self.snapshot.simulated)

    def _curve_dict(self, curve: Curve) -> dict[str, Any]:
        current = curve.current and {
            "fee_bps": curve.current_fee_bps,
            "fee_is_average": not self.has_one_fee,
            "path": list(curve.current.path),
            "net_bps": curve.current.net_bps,
        }
        return {
            "anchor": curve.anchor,
            "optimal": curve.optimal,
            "break_even_fee_bps": curve.break_even_fee_bps,
            "current": current,
            "stretches": [_stretch_dict(stretch) for stretch in curve.stretches],
        }


_STRETCH_KEYS = (
    "from_fee_bps", "to_fee_bps", "path", "trades", "gross_bps", "from_net_bps", "to_net_bps",
    "optimal",
)  # fmt: skip


def _stretch_dict(stretch: Stretch) -> dict[str, Any]:
    cycle, fees = stretch.cycle, (stretch.from_fee_bps, stretch.to_fee_bps)
    nets = map(stretch.net_bps, fees)
    values = (*fees, list(cycle.path), len(cycle.legs), cycle.gross_bps, *nets, stretch.optimal)
    return dict(zip(_STRETCH_KEYS, values, strict=True))


def sweep_fees(snapshot: Snapshot, settings: Settings) -> FeeSweep:
    """Always by exact search and without γ. The whole sweep shares the time limit."""
    asked, settings = settings, replace(settings, solver="exact", gamma_bps=0.0, top=1)
    own, free = (
        prepare(snapshot, settings),
        prepare(snapshot, replace(settings, fee_bps=0, fees=())),
    )
    deadline = Deadline(settings.time_limit)
    # Of two markets for one trade, the better one without fees may not be the better one with them.
    rows = snapshot.listing.edge_row[np.append(own.graph.origin, free.graph.origin)]
    fees_bps = set(own.fees.bps[rows].tolist())
    has_one_fee = len(fees_bps) <= 1
    lowest_bps = min(0.0, min(fees_bps, default=0.0))  # A rebate is a negative fee.
    if not has_one_fee:
        limit = settings.time_limit and max(settings.time_limit / 4, 0.001)
        results = solve_anchors(own, replace(settings, time_limit=limit))

    ends = {toll_of(fee_bps): fee_bps for fee_bps in (lowest_bps, HIGHEST_FEE_BPS)}
    traced = [
        trace(problem, min(ends), max(ends), deadline.share(len(free.problems) - position))
        for position, problem in enumerate(free.problems)
    ]
    if has_one_fee:
        toll = toll_of(min(fees_bps, default=0.0))
        results = tuple(
            _read_off(own, problem.anchor, pieces, toll)
            for problem, pieces in zip(own.problems, traced, strict=True)
        )
    curves = tuple(
        Curve(result.anchor, _is_proven(pieces), _stretches(free, pieces or [], ends), result.best)
        for result, pieces in zip(results, traced, strict=True)
    )
    notes = (*write_notes(own, settings, results), *_notes(own, asked, curves, has_one_fee))
    return FeeSweep(snapshot, curves, has_one_fee, notes)


def _is_proven(pieces: list[Piece] | None) -> bool:
    return pieces is not None and all(piece.proven for piece in pieces)


def _read_off(own: Prepared, anchor: int, pieces: list[Piece] | None, toll: float) -> Result:
    paths = [piece.line.path for piece in pieces or () if toll <= piece.end][:1]
    cycles = tuple(price_paths(paths, own.graph, own.snapshot, own.fees))
    return Result(own.snapshot.listing.currencies[anchor], "exact", _is_proven(pieces), 0.0, cycles)


def _stretches(
    free: Prepared, pieces: list[Piece], ends: dict[float, float]
) -> tuple[Stretch, ...]:
    paths = [piece.line.path for piece in pieces]
    cycles = price_paths(paths, free.graph, free.snapshot, free.fees)
    return tuple(
        Stretch(ends.get(start, fee_bps_of(start)), ends.get(end, fee_bps_of(end)), cycle, proven)
        for (start, end, _, proven), cycle in zip(pieces, cycles, strict=True)
    )


def _notes(
    own: Prepared, asked: Settings, curves: tuple[Curve, ...], has_one_fee: bool
) -> list[str]:
    notes = []
    if not has_one_fee:
        notes.append(
            "Your fees differ by pair, so there is no single fee to mark. The fee shown as yours is "
            "the average on each anchor's best cycle now, whose return need not lie on the curve."
        )
    if cut_short := sum(not curve.optimal for curve in curves):
        notes.append(
            f"The time limit ended the sweep for {counted(cut_short, 'anchor')}. A stretch that is "
            "not proven shows the best cycle found; the true curve may lie above it."
        )
    if any(curve.last_to_pay and curve.last_to_pay.is_within_rounding for curve in curves):
        notes.append("A break-even fee rests on a profit within the rounding of the printed rates.")
    if not asked.screen:
        notes.append("The quote screen is off, so a curve may rest on a dead or wrong quote.")
    elif excluded := len(own.screening.exclusions(own.currencies)):
        notes.append(f"The screen set aside {counted(excluded, 'quote')}; a scan lists them.")
    if asked.solver != "exact":
        notes.append("The fee curve always comes from exact search, whichever solver is chosen.")
    if asked.gamma_bps:
        notes.append("The length penalty γ is not money, so the fee curve leaves it out.")
    return notes
