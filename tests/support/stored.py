"""Snapshots for the store's tests."""

from datetime import UTC, datetime, timedelta

from forexdash.market.listing import FeeOrigin, Market, Status
from forexdash.market.snapshot import Kind, Quote, Snapshot
from forexdash.sources.simulated import SimulatedSource

START = datetime(2026, 3, 2, 9, 30, 0, 123456, tzinfo=UTC)


def simulated(count, seed=0, start=START):
    source = SimulatedSource(seed, 5.0, start)
    return [source.pull() for _ in range(count)]


def sample():
    """What each file in tests/history/stores holds. Released files depend on it: never change it."""
    euro = Market(
        "EUR/USD", "EUR", "USD", Status.OPEN, 20.0, FeeOrigin.EXCHANGE, 0.01, None, 5.0, 0.5
    )
    odd = Market(
        "币'); DROP/USD", "币'); DROP", "USD", Status.CLOSED, 26.0, FeeOrigin.LIBRARY, None, 5
    )
    swap = Market("BTC/USD:USD", "", "", Status.NOT_SPOT)
    first = Quote(1.1, 1.1002, 5000.0, None, 0.0, 1772443799.5)
    moments = [
        ("kraken", Kind.LIVE, [(euro, first), (odd, Quote(None, 1e-9))], {}),
        ("kraken", Kind.LIVE, [(euro, first._replace(bid=0.1 + 1.0001)), (odd, Quote(7e-10))], {}),
        ("kraken", Kind.LIVE, [(euro, first), (swap, Quote(6e4, 6.1e4))], {"notes": ("A note.",)}),
        ("my table", Kind.FILE, [(euro, Quote(1.1, 1.1, rounding=0.045))], {"is_table": True}),
        ("simulated", Kind.SIMULATED, [(euro, first)], {}),
    ]
    return [
        Snapshot.of(rows, venue, START + timedelta(seconds=5 * step), kind, **more)
        for step, (venue, kind, rows, more) in enumerate(moments)
    ]


def content(snapshot):
    return (
        (snapshot.venue, snapshot.time, snapshot.simulated, snapshot.is_table, snapshot.notes),
        snapshot.listing.markets,
        snapshot.quotes.tobytes(),
    )


def everything(store):
    return [
        content(snapshot) for source in store.sources() for snapshot in store.snapshots(source.name)
    ]
