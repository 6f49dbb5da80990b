from datetime import UTC, datetime, timedelta
from itertools import groupby

import numpy as np
import pytest

import forexdash
from forexdash import times
from forexdash.errors import ForexdashError
from forexdash.market.listing import FeeOrigin
from forexdash.sources.simulated import SimulatedSource
from forexdash.sources.simulated_pairs import HALTED_PAIR

START = datetime(2026, 1, 1, tzinfo=UTC)


def pulls(count, **settings):
    source = SimulatedSource(**settings)
    return [source.pull() for _ in range(count)]


def prices(**settings):
    return [snapshot.quotes.tobytes() for snapshot in pulls(20, **settings)]


def test_prices_depend_only_on_the_seed_and_the_pull():
    assert prices(seed=3) == prices(seed=3, interval_seconds=60, start=START)
    assert len({*prices(seed=3), *prices(seed=4)}) == 40


def test_times_run_from_the_start_or_follow_the_clock():
    stamps = [snapshot.time for snapshot in pulls(3, start=START, interval_seconds=2)]
    assert stamps == [START + timedelta(seconds=seconds) for seconds in (0, 2, 4)]
    assert times.now() <= pulls(1)[0].time <= times.now()


def test_everything_is_labelled_simulated():
    (snapshot,) = pulls(1)
    assert snapshot.simulated
    assert snapshot.venue == "simulated"
    assert {market.fee_origin for market in snapshot.listing.markets} == {FeeOrigin.SIMULATED}


def test_quotes_look_like_an_exchanges():
    snapshots = pulls(720)
    for snapshot in snapshots:
        spread_bps = (snapshot.ask / snapshot.bid - 1) * 1e4
        assert ((spread_bps > 0) & (spread_bps < 10)).all()
        assert (snapshot.quotes[2:5] > 0).all()
    assert all(float(f"{price:.7g}") == price for price in snapshots[-1].quotes[:2].flat)


def test_the_screen_sets_aside_the_frozen_pair_and_no_other():
    snapshots = pulls(15)
    row = snapshots[0].listing.row_of[HALTED_PAIR]
    assert len({snapshot.bid[row] for snapshot in snapshots}) == 1
    for snapshot in snapshots:
        assert [entry.pair for entry in forexdash.scan(snapshot).excluded] == [HALTED_PAIR]


@pytest.mark.parametrize("seed", range(3))
def test_dislocations_come_early_pay_and_last(seed):
    reports = (forexdash.scan(s, anchors=["USD"], top=1) for s in pulls(300, seed=seed))
    pays = [report.results[0].cycles[0].net_bps > 0 for report in reports]
    assert 0 < pays.index(True) < 12
    assert 0.1 <= np.mean(pays) <= 0.2
    finished = [(paid, len(list(run))) for paid, run in groupby(pays)][:-1]
    assert min(length for paid, length in finished if paid) >= 3


@pytest.mark.parametrize("settings", [{"seed": -1}, {"interval_seconds": 0}])
def test_impossible_settings_are_refused(settings):
    with pytest.raises(ForexdashError, match="must be"):
        SimulatedSource(**settings)
