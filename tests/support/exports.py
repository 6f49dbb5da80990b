"""Snapshots that use every field of an export. The fixtures export-1.* hold exactly these."""

from dataclasses import replace
from datetime import timedelta

from forexdash.market.listing import FeeOrigin, Market, Status
from forexdash.market.snapshot import Kind, Quote, Snapshot
from tests.support.markets import NOW, TRIANGLE, exchange, table


def awkward_snapshots():
    full = Market("NA/=X", "NA", "=X", Status.CLOSED, -2.5, FeeOrigin.LIBRARY, 1e-8, 5, 0.1, 10.0)
    rows = [
        (full, Quote(0.1 + 0.2, 1 / 3, 0.0, 5e-324, 1.7e308, 1767614399.123, -0.0)),
        (Market(' a,"b"\r\n/\'+€', ' a,"b"\r\n', "'+€"), Quote(None, 2.0)),
        (Market("BTC/USD:BTC", "", "", Status.NOT_SPOT), Quote()),
    ]
    moment = NOW + timedelta(microseconds=1)
    odd = Snapshot.of(rows, "@odd", moment, Kind.RECORDED, notes=("=one", "two\nlines"))
    return [
        odd,
        replace(odd, quotes=odd.quotes / 2),
        table(TRIANGLE, time=NOW),
        exchange(TRIANGLE, venue="simulated", kind=Kind.SIMULATED, taker_bps=10.0),
    ]


def content(snapshots):
    return [
        (s.venue, s.time, s.simulated, s.is_table, s.notes, s.listing.markets, s.quotes.tobytes())
        for s in snapshots
    ]
