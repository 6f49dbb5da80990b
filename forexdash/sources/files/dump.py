"""A saved result of ccxt's `fetch_tickers`."""

import re
from typing import Any

from forexdash.errors import ForexdashError
from forexdash.market.listing import Market, Status
from forexdash.market.snapshot import Kind, Snapshot
from forexdash.sources.tickers import ticker_quote
from forexdash.times import from_micros

_SPOT_SYMBOL = re.compile(r"([^/:]+)/([^/:]+)")


def read_dump(data: Any, venue: str) -> Snapshot:
    tickers = data.get("tickers", data) if isinstance(data, dict) else None
    if not tickers or not all(isinstance(ticker, dict) for ticker in tickers.values()):
        raise ForexdashError(f"{venue} is not a dump of ccxt tickers.")
    rows = [(_market(symbol), ticker_quote(ticker)) for symbol, ticker in tickers.items()]
    newest = max(quote.quoted_at or 0 for _, quote in rows)
    return Snapshot.of(rows, venue, from_micros(round(newest * 1e6)) if newest else None, Kind.FILE)


def _market(symbol: str) -> Market:
    """A dump has no market list, so ccxt's unified symbol is all there is to go by."""
    if match := _SPOT_SYMBOL.fullmatch(symbol):
        return Market(symbol, match[1], match[2])
    return Market(symbol, "", "", Status.NOT_SPOT if ":" in symbol else Status.UNLISTED)
