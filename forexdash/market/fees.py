"""The fee of each pair, and where it came from."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from forexdash.market.listing import FeeOrigin, Listing


@dataclass(frozen=True)
class Fees:
    """The user's table wins over the flat override, which wins over the exchange's taker fee."""

    listing: Listing
    bps: NDArray[np.float64]
    is_flat: bool
    table_rows: frozenset[int]
    unmatched: tuple[str, ...]  # Pairs of the table that this market does not list.

    def origin(self, row: int) -> FeeOrigin:
        if row in self.table_rows:
            return FeeOrigin.TABLE
        return FeeOrigin.FLAT if self.is_flat else self.listing.markets[row].fee_origin


def resolve_fees(
    listing: Listing, flat_bps: float | None, table: tuple[tuple[str, float], ...] = ()
) -> Fees:
    bps = listing.taker_bps.copy() if flat_bps is None else np.full(len(listing), flat_bps)
    matched: dict[int, float] = {}
    unmatched = []
    if table:
        as_listed = {
            _letters(m.base + m.quote): r for r, m in enumerate(listing.markets) if m.is_spot
        }
        inverted = {
            _letters(m.quote + m.base): r for r, m in enumerate(listing.markets) if m.is_spot
        }
        for pair, fee_bps in table:
            row = listing.row_of.get(pair, as_listed.get(_letters(pair)))
            if row is not None:
                matched[row] = fee_bps
            if (other := inverted.get(_letters(pair))) is not None:
                matched.setdefault(other, fee_bps)
            elif row is None:
                unmatched.append(pair)
        bps[list(matched)] = list(matched.values())
    return Fees(listing, bps, flat_bps is not None, frozenset(matched), tuple(unmatched))


def _letters(pair: str) -> str:
    """EUR/USD, eur_usd and EURUSD=X are one pair."""
    return re.sub(r"=X$|[\s/_-]", "", pair.upper())
