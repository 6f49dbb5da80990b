"""ccxt's unified ticker as a quote. The last price is never a substitute for a missing side."""

from collections.abc import Mapping
from typing import Any

from forexdash.market.snapshot import Quote


def ticker_quote(ticker: Mapping[str, Any]) -> Quote:
    stamp = ticker.get("timestamp")
    volume = ticker.get("baseVolume")
    if volume is None and ticker.get("quoteVolume") == 0:
        volume = 0.0
    return Quote(
        bid=ticker.get("bid"),
        ask=ticker.get("ask"),
        # An order on the book has a size, so a zero only says that none was sent.
        bid_size=ticker.get("bidVolume") or None,
        ask_size=ticker.get("askVolume") or None,
        volume=volume,
        quoted_at=stamp / 1000 if stamp else None,
    )
