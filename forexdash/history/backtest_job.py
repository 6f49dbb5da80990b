"""A backtest in the background."""

from typing import TYPE_CHECKING

from forexdash.analysis.backtest.readings import Question
from forexdash.analysis.backtest.report import Backtest
from forexdash.history.backtesting import Period, check_currencies, run_backtest
from forexdash.jobs import Job

if TYPE_CHECKING:
    from forexdash.history.store import Store


class BacktestJob(Job[Backtest]):
    def __init__(
        self, store: "Store", period: Period, question: Question, scheduler: str | None
    ) -> None:
        def work(job: Job[Backtest]) -> Backtest:
            check_currencies(store, [period], question.settings, job.check_wanted)
            return run_backtest(store, period, question, scheduler, job.advance)

        self.period, self.question = period, question
        super().__init__("backtest", work, period.count(store))
