import subprocess
import sys

import pytest

import forexdash
from forexdash import ForexdashError, build_qubo, scan
from tests.support.markets import TRIANGLE, complete, table


def test_the_public_names_resolve_and_no_others():
    assert all(callable(getattr(forexdash, name)) for name in forexdash.__all__)
    assert not hasattr(forexdash, "solve")


def test_importing_the_package_loads_no_numerical_library():
    code = "import sys, forexdash; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda market: scan(market, ["USDD"]), "Unknown anchor 'USDD'. Closest: USD"),
        (lambda market: scan(market, ["QQQ"]), "Choose from: EUR, GBP, USD"),
        (lambda market: scan(market, currencies=["EURO"]), "Unknown currency 'EURO'. Closest: EUR"),
        (lambda market: scan(market, fee=1), "Unknown setting 'fee'. Closest: fees"),
        (lambda market: scan("quotes.csv"), "Expected a snapshot from read_snapshot, not str"),
        (lambda market: build_qubo(market, "GPB"), "Unknown anchor 'GPB'. Closest: GBP"),
        (lambda market: build_qubo(market, "USD", alpha=0), "alpha must be a number"),
        (lambda market: build_qubo(market, "USD", min_length=4), "no cycle of at least 4 trades"),
    ],
)
def test_errors_name_the_cause_and_the_closest_choice(call, words):
    with pytest.raises(ForexdashError, match=words):
        call(table(TRIANGLE))


def test_build_qubo_defaults_to_proven_weights():
    market = table(complete(5, noise=1e-3))
    assert build_qubo(market, "USD") == build_qubo(market, "USD", weights="proven")
    assert build_qubo(market, "USD") != build_qubo(market, "USD", weights="heuristic")


def test_the_energy_of_a_cycle_is_minus_its_log_return():
    bqm = build_qubo(table(TRIANGLE), "usd", fee_bps=10)
    state = {variable: int(variable in [("EUR", 1), ("GBP", 2)]) for variable in bqm.variables}
    assert bqm.energy(state) == pytest.approx(-0.00145284, abs=1e-8)
