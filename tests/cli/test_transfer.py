import os
from datetime import timedelta

import pytest

from forexdash.errors import ForexdashError
from forexdash.history.store import Store
from forexdash.market.snapshot import Kind
from tests.support.exports import awkward_snapshots, content
from tests.support.markets import NOW, TRIANGLE, exchange


@pytest.fixture(autouse=True)
def history(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Store(tmp_path / "a.db", create=True) as store:
        store.extend(awkward_snapshots())


def stored(path):
    with Store(path) as store:
        return content(one for source in store.sources() for one in store.snapshots(source.name))


@pytest.mark.parametrize("name", ["x.csv", "x.parquet"])
def test_history_moves_without_loss_and_only_once(cli, name):
    assert "Simulated history was left out" in cli("export", name, "--store", "a.db").out
    assert "3 snapshots added, 0 already there" in cli("import", name, "--store", "b.db").out
    for store in ("a.db", "b.db"):
        assert "0 snapshots added, 3 already there" in cli("import", name, "--store", store).out
    assert stored("b.db") == content(awkward_snapshots()[:3])
    done = cli("export", "-o", name, "--force", "--source", "Simulated", "--store", "a.db")
    assert "1 simulated snapshot" in done.out
    assert "(simulated)" in cli("import", name, "--store", "b.db").out
    assert stored("b.db") == content(awkward_snapshots())


def test_a_period_selects_and_an_empty_one_writes_nothing(cli, tmp_path):
    error = cli("export", "x.csv", "--from", "2026-01-06", "--store", "a.db").error()
    assert "History runs from 2026-01-05T12:00:00Z" in error
    assert not [path for path in tmp_path.iterdir() if path.suffix in (".csv", ".partial")]
    assert (
        "1 snapshot " in cli("export", "x.csv", "--to", "2026-01-05T12:00", "--store", "a.db").out
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "Name one file"),
        (("x.xlsx",), ".parquet or .csv"),
        (("kept.csv",), "--force"),
        (("a.db", "--force"), "the store itself"),
        (("nowhere/x.csv",), "Cannot write nowhere"),
        (("x.csv", "--source", "tabel"), "Closest: table"),
    ],
)
def test_export_refuses(cli, tmp_path, arguments, message):
    (tmp_path / "kept.csv").write_text("kept")
    assert message in cli("export", *arguments, "--store", "a.db").error()
    assert (tmp_path / "kept.csv").read_text() == "kept"
    assert stored("a.db") == content(awkward_snapshots())


def test_a_failed_export_leaves_the_old_file(cli, tmp_path, monkeypatch):
    def failing(*_):
        yield exchange(TRIANGLE)
        raise ForexdashError("The store is damaged.")

    monkeypatch.setattr(Store, "snapshots", failing)
    (tmp_path / "x.csv").write_text("kept")
    assert "damaged" in cli("export", "x.csv", "--force", "--store", "a.db").error()
    assert (tmp_path / "x.csv").read_text() == "kept"
    assert not list(tmp_path.glob("*.partial"))


def test_a_bad_file_adds_nothing_and_the_others_go_in(cli, tmp_path):
    with Store(tmp_path / "long.db", create=True) as store:
        store.extend(exchange(TRIANGLE, time=NOW + timedelta(seconds=n)) for n in range(120))
    cli("export", "cut.csv", "--store", "long.db")
    os.truncate("cut.csv", (tmp_path / "cut.csv").stat().st_size - 20)
    (tmp_path / "rates.csv").write_text("pair,bid,ask\nEUR/USD,1.1,1.2\n")
    os.utime("rates.csv", (0, NOW.timestamp()))
    done = cli("import", "cut.csv", "absent.csv", "rates.csv", "--store", "b.db")
    assert "cut.csv, row 361" in done.error()
    assert "absent.csv" in done.err
    assert "modification time is used: 2026-01-05T12:00:00Z" in done.out
    assert [one[:2] for one in stored("b.db")] == [("rates", NOW)]


def test_simulated_and_real_history_never_mix(cli, tmp_path):
    with Store(tmp_path / "b.db", create=True) as store:
        store.append(exchange(TRIANGLE, venue="table", kind=Kind.SIMULATED))
    cli("export", "x.csv", "--store", "a.db")
    assert "mix simulated and real" in cli("import", "x.csv", "--store", "b.db").error()
    assert len(stored("b.db")) == 1
