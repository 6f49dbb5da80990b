"""The exact solver: the proven best cycles of a whole exchange."""

from forexdash.market.problem import Problem
from forexdash.settings import Settings
from forexdash.solvers.contract import Deadline, Solution
from forexdash.solvers.ranking import Ranking
from forexdash.solvers.search import Search


def solve(problem: Problem, settings: Settings, deadline: Deadline) -> Solution:
    ranking = Ranking(problem)
    search = Search(problem, ranking)
    is_proven = search.run(deadline)
    return Solution(ranking.to_paths(), is_proven, None if is_proven else search.upper_bound)
