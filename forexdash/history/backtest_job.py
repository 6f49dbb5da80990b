"""A backtest in the background. A process runs one at a time, and only while someone waits."""

import logging
import threading
import time
from typing import TYPE_CHECKING

from forexdash.analysis.backtest_report import Backtest
from forexdash.analysis.readings import Question
from forexdash.errors import ForexdashError
from forexdash.history.backtesting import Period, check_currencies, run_backtest

if TYPE_CHECKING:
    from forexdash.history.store import Store

# Browsers slow the timers of a hidden tab to one a minute.
ABANDONED_SECONDS = 150.0

_slot = threading.Lock()


class BacktestJob:
    """Starts at once. When it is no longer running, it has a `result` or a `problem`."""

    def __init__(
        self, store: "Store", period: Period, question: Question, scheduler: str | None
    ) -> None:
        self.period, self.question = period, question
        self.done, self.total = 0, period.count(store)
        self.result: Backtest | None = None
        self.problem: str | None = None
        self._wanted_at = time.monotonic()
        self._is_stopped = False
        self._thread = threading.Thread(
            target=self._run, args=(store, scheduler), name="backtest", daemon=True
        )
        if not _slot.acquire(blocking=False):
            raise ForexdashError("This server is running another backtest. Try again when it ends.")
        self._thread.start()

    def is_running(self, wait_seconds: float = 0.0) -> bool:
        """Asking shows that the result is still wanted."""
        self._wanted_at = time.monotonic()
        self._thread.join(wait_seconds)
        return self._thread.is_alive()

    def stop(self) -> None:
        self._is_stopped = True

    def _run(self, store: "Store", scheduler: str | None) -> None:
        try:
            check_currencies(store, [self.period], self.question.settings, self._check_wanted)
            self.result = run_backtest(store, self.period, self.question, scheduler, self._advance)
        except ForexdashError as error:
            self.problem = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A backtest failed")
            self.problem = "The backtest failed. The server's log has the cause."
        finally:
            _slot.release()

    def _advance(self, done: int, total: int) -> None:
        self.done, self.total = done, total
        self._check_wanted()

    def _check_wanted(self) -> None:
        if self._is_stopped:
            raise ForexdashError("The backtest was stopped.")
        if time.monotonic() - self._wanted_at > ABANDONED_SECONDS:
            raise ForexdashError("The backtest was stopped because its page was left.")
