"""How exchanges differ when read through ccxt."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Quirks:
    name: str
    # Whether ccxt reads each pair's taker fee from the API. Elsewhere it writes in a constant.
    sends_fees: bool = False
    # ccxt options that keep it from loading derivatives.
    options: Mapping[str, Any] = field(default_factory=dict)
    # Marks the symbols of books that ccxt calls spot but that cannot be traded as such.
    synthetic_marker: str | None = None


def _only(types: object) -> dict[str, Any]:
    return {"fetchMarkets": {"types": types}}


_SPOT = _only(["spot"])

QUIRKS = {
    "kraken": Quirks("Kraken", sends_fees=True, synthetic_marker=":BTNL"),
    "binance": Quirks("Binance", options=_SPOT),
    "binanceus": Quirks("Binance.US", options=_SPOT),
    "bitfinex": Quirks("Bitfinex"),
    "bitget": Quirks("Bitget", sends_fees=True, options=_SPOT),
    "bitstamp": Quirks("Bitstamp"),
    "bybit": Quirks("Bybit", options=_SPOT),
    "gate": Quirks("Gate", sends_fees=True, options=_SPOT),
    "htx": Quirks("HTX", options=_only({"spot": True, "linear": False, "inverse": False})),
    "kucoin": Quirks("KuCoin", sends_fees=True, options=_SPOT),
    "mexc": Quirks(
        "MEXC",
        sends_fees=True,
        options=_only({"spot": True, "swap": {"linear": False, "inverse": False}}),
    ),
    "okx": Quirks("OKX", options=_SPOT),
}

KNOWN_EXCHANGES: dict[str, str] = {key: quirks.name for key, quirks in QUIRKS.items()}


def quirks_of(exchange_id: str) -> Quirks:
    return QUIRKS.get(exchange_id) or Quirks(exchange_id)


def refusal(exchange_id: str) -> str | None:
    """Why an exchange that ccxt knows cannot be used, if that is known without asking it."""
    if exchange_id.startswith("coinbase"):
        return (
            "Coinbase cannot be scanned: its public tickers carry no bid or ask, "
            "and last prices show cycles that cannot be traded."
        )
    return None
