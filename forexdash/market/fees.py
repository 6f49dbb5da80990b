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
    bps = listing.taker_bps.copy() if flat_bps is None else np.full(len(listing), float(flat_bps))
    matched: dict[int, float] = {}
    unmatched = []
    if table:
        spot = {
            (market.base.upper(), market.quote.upper()): row
            for row, market in enumerate(listing.markets)
            if market.is_spot
        }
        # A pair as listed takes precedence over another pair's inverse with the same letters.
        by_letters = {quote + base: (quote, base) for base, quote in spot}
        by_letters |= {base + quote: (base, quote) for base, quote in spot}
        for pair, fee_bps in table:
            base, quote = _sides(pair, by_letters)
            row = listing.row_of.get(pair, spot.get((base, quote)))
            if row is not None:
                matched[row] = fee_bps
            if (other := spot.get((quote, base))) is not None:
                matched.setdefault(other, fee_bps)
            elif row is None:
                unmatched.append(pair)
        bps[list(matched)] = list(matched.values())
    return Fees(listing, bps, flat_bps is not None, frozenset(matched), tuple(unmatched))


def _sides(pair: str, by_letters: dict[str, tuple[str, str]]) -> tuple[str, str]:
    """EUR/USD, eur_usd and EURUSD=X are one pair. USDT/USD and USD/TUSD are two."""
    text = pair.upper().removesuffix("=X")
    parts = re.split(r"\s*/\s*" if "/" in text else r"[\s_-]+", text)
    if len(parts) == 2:
        return parts[0], parts[1]
    return by_letters.get("".join(parts), ("", ""))
