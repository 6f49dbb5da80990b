"""ccxt's unified market as a `Market`."""

import math
import re
from collections.abc import Mapping
from typing import Any

import ccxt

from forexdash.market.listing import FeeOrigin, Market, Status
from forexdash.sources.quirks import Quirks

# The dearest entry-level fee among the known exchanges, so a guess errs against a cycle.
ASSUMED_TAKER_BPS = 40.0


def to_market(
    entry: Mapping[str, Any], quirks: Quirks, precision_mode: int, fee_was_sent: bool
) -> Market:
    symbol, base, quote = entry["symbol"], entry.get("base"), entry.get("quote")
    if (
        not base
        or not quote
        or base == quote
        or not entry.get("spot")
        or _marked_not_spot(symbol, quirks)
    ):
        return Market(symbol, base or "", quote or "", Status.NOT_SPOT)
    limits = entry.get("limits") or {}
    return Market(
        symbol,
        base,
        quote,
        Status.OPEN if _is_open(entry, quirks) else Status.CLOSED,
        *_fee(entry.get("taker"), fee_was_sent),
        *_lot((entry.get("precision") or {}).get("amount"), precision_mode),
        min_amount=_positive((limits.get("amount") or {}).get("min")),
        min_cost=_positive((limits.get("cost") or {}).get("min")),
    )


def unmatched(symbol: str, quirks: Quirks) -> Market:
    """The row of a ticker that is in no market list. Its currencies are not guessed."""
    # In ccxt's symbols a colon introduces a derivative's settlement currency.
    is_derivative = "/" in symbol and ":" in symbol
    not_spot = is_derivative or _marked_not_spot(symbol, quirks)
    return Market(symbol, "", "", Status.NOT_SPOT if not_spot else Status.UNLISTED)


def _marked_not_spot(symbol: str, quirks: Quirks) -> bool:
    return bool(quirks.not_spot_pattern and re.search(quirks.not_spot_pattern, symbol))


def _is_open(entry: Mapping[str, Any], quirks: Quirks) -> bool:
    if quirks.open_when is not None:
        name, value = quirks.open_when
        return bool(entry["info"].get(name) == value)
    return entry.get("active") is not False  # None means that the exchange does not say.


def _fee(taker: float | None, was_sent: bool) -> tuple[float, FeeOrigin]:
    # A zero from the exchange is a free pair; a zero from ccxt is a missing fee schedule.
    if taker is None or not 0 <= taker < 1 or (taker == 0 and not was_sent):
        return ASSUMED_TAKER_BPS, FeeOrigin.ASSUMED
    return round(taker * 1e4, 8), FeeOrigin.EXCHANGE if was_sent else FeeOrigin.LIBRARY


def _lot(precision: float | None, mode: int) -> tuple[float | None, int | None]:
    if precision is None:
        return None, None
    if mode == ccxt.SIGNIFICANT_DIGITS:
        return None, int(precision)
    if mode == ccxt.DECIMAL_PLACES:
        return float(f"1e{-int(precision)}"), None
    return _positive(precision), None


def _positive(value: float | None) -> float | None:
    return float(value) if value is not None and 0 < value < math.inf else None
