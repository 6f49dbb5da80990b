"""What a scan returns, and its two public forms: a dict and a data frame."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from forexdash.market.cycle import Cycle
from forexdash.market.screen import Exclusion
from forexdash.market.snapshot import Snapshot
from forexdash.settings import Settings
from forexdash.solvers.contract import Sampling
from forexdash.times import iso

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Annealing:
    """An annealer's run beside the exact answer for the whole market."""

    sampling: Sampling
    currencies: tuple[str, ...]
    exact: "Result"
    gap_bps: float | None  # In score. None unless both have a cycle and the exact one is proven.

    @property
    def feasible_share(self) -> float:
        return self.sampling.feasible_reads / self.sampling.reads


@dataclass(frozen=True)
class Result:
    """The cycles of one anchor, best first."""

    anchor: str
    solver: str
    optimal: bool
    seconds: float
    cycles: tuple[Cycle, ...]
    upper_bound_bps: float | None = None
    annealing: Annealing | None = None
    note: str | None = None

    @property
    def best(self) -> Cycle | None:
        return self.cycles[0] if self.cycles else None


@dataclass(frozen=True, eq=False)
class Report:
    snapshot: Snapshot
    settings: Settings = field(repr=False)
    results: tuple[Result, ...] = field(repr=False)
    excluded: tuple[Exclusion, ...] = field(repr=False)
    notes: tuple[str, ...]

    @property
    def leader(self) -> Cycle | None:
        """The cycle with the highest net return from any anchor."""
        cycles = (cycle for result in self.results for cycle in result.cycles)
        return max(cycles, key=lambda cycle: round(cycle.net_bps, 7), default=None)

    def to_dict(self) -> dict[str, Any]:
        """Plain values only; this is what `--json` prints."""
        snapshot = self.snapshot
        return {
            "source": snapshot.venue,
            "time": iso(snapshot.time) if snapshot.time else None,
            "simulated": snapshot.simulated,
            "notes": list(self.notes),
            "results": [_result_dict(result) for result in self.results],
            "excluded": [_exclusion_dict(exclusion) for exclusion in self.excluded],
        }

    def to_frame(self) -> "pd.DataFrame":
        """One row for each cycle, anchor by anchor and best first."""
        import pandas as pd

        rows = [
            (
                result.anchor,
                rank,
                " → ".join(cycle.path),
                len(cycle.legs),
                cycle.gross_bps,
                cycle.net_bps,
                cycle.break_even_fee_bps,
                result.solver,
                result.optimal,
                self.snapshot.simulated,
            )
            for result in self.results
            for rank, cycle in enumerate(result.cycles, start=1)
        ]
        return pd.DataFrame(rows, columns=_FRAME_COLUMNS)


_FRAME_COLUMNS = [
    "anchor", "rank", "path", "trades", "gross_bps", "net_bps", "break_even_fee_bps",
    "solver", "optimal", "simulated",
]  # fmt: skip


def _result_dict(result: Result) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "anchor": result.anchor,
        "solver": result.solver,
        "optimal": result.optimal,
        "seconds": result.seconds,
        "cycles": [_cycle_dict(cycle) for cycle in result.cycles],
    }
    if result.upper_bound_bps is not None:
        entry["upper_bound_bps"] = result.upper_bound_bps
    if annealing := result.annealing:
        entry["annealing"] = {
            "currencies": list(annealing.currencies),
            "variables": annealing.sampling.variables,
            "reads": annealing.sampling.reads,
            "feasible_share": annealing.feasible_share,
            "gap_bps": annealing.gap_bps,
            "exact": _result_dict(annealing.exact),
        }
    return entry


def _cycle_dict(cycle: Cycle) -> dict[str, Any]:
    return {
        "path": list(cycle.path),
        "gross_bps": cycle.gross_bps,
        "net_bps": cycle.net_bps,
        "break_even_fee_bps": cycle.break_even_fee_bps,
        "legs": [
            {
                "pair": leg.market.pair,
                "side": leg.side,
                "price": leg.price,
                "fee_bps": leg.fee_bps,
                "fee_origin": leg.fee_origin.value,
            }
            for leg in cycle.legs
        ],
    }


def _exclusion_dict(exclusion: Exclusion) -> dict[str, Any]:
    entry: dict[str, Any] = {"pair": exclusion.pair, "reason": exclusion.reason}
    if exclusion.false_cycle:
        entry["false_cycle"] = {
            "path": list(exclusion.false_cycle),
            "gross_bps": exclusion.false_gross_bps,
        }
    return entry
