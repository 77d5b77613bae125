"""The cheapest settings that reach a goal: a climb to settings that do, and then their trimming."""

from contextlib import suppress

from ..messages import tell
from .climb import Ending, Search, climb
from .trials import OverBudgetError, TrialError, Trials
from .trim import trim


def search_for(trials: Trials, goal: float) -> tuple[Search, Ending]:
    search = Search(trials, goal)
    try:
        ending = climb(search)
    except (OverBudgetError, TrialError) as error:
        if not search.best:
            raise
        tell(error)
        return search, Ending.FAILED if isinstance(error, TrialError) else Ending.OVER_BUDGET
    if ending is Ending.REACHED and search.best and search.best.reference:
        with suppress(OverBudgetError):
            trim(search, search.best, search.best.reference)
    return search, ending
