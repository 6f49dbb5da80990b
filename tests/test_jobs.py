import threading

import pytest

from forexdash.errors import ForexdashError
from forexdash.jobs import Job


def test_jobs_of_every_kind_share_one_slot():
    gate = threading.Event()
    first = Job("backtest", lambda job: (gate.wait(30) and job.advance(1, 2)) or "answer")
    with pytest.raises(ForexdashError, match="when the backtest ends"):
        Job("experiment", lambda job: None)
    gate.set()
    assert (first.is_running(30), first.result, first.done, first.total) == (False, "answer", 1, 2)


def test_a_crash_frees_the_slot_and_keeps_its_cause_off_the_page(caplog):
    job = Job("experiment", lambda job: {}["secret"])
    assert not job.is_running(30)
    assert job.problem == "The experiment failed. The server's log has the cause."
    after = Job("experiment", lambda job: 1)
    assert (after.is_running(30), after.result) == (False, 1)
