"""The standard neighbourhood: the Python side of `Walk`, which counts its calls and explains its failures."""

import logging
from collections.abc import Callable, Sequence
from functools import cache, partial
from threading import get_ident
from typing import Any, cast

import numba
import numpy as np

from metaheur.common.arrays import Solutions
from metaheur.common.errors import InputError, brief, suggestion
from metaheur.core.batch import Batch
from metaheur.core.counting import EvaluationCounter
from metaheur.core.encodings.shorthand import encoding_of
from metaheur.core.neighbourhood import Move, Neighbourhood, SelfSpecialising, specialise
from metaheur.core.standard import records
from metaheur.core.standard.deltas import Deltas, chosen_kinds, delta_callback
from metaheur.core.standard.failures import (
    CallFailedError,
    DeltaDisagreesError,
    DeltaFailedError,
    failed_call,
    failed_delta,
    wrong_delta,
)
from metaheur.core.standard.move_mix import new_mix
from metaheur.core.standard.penalty import new_penalty
from metaheur.core.standard.scorer import scorer_of
from metaheur.core.standard.walk import Walk
from metaheur.jit import clock
from metaheur.jit.callbacks import PythonCallback
from metaheur.jit.kernels import Function
from metaheur.jit.random_stream import Stream
from metaheur.jit.ticker import TICKS, ticking

log = logging.getLogger("metaheur")

_SECONDS_BETWEEN_CHECK_INS = 0.002


class StandardNeighbourhood(SelfSpecialising):
    """The moves of a problem's encoding, each scored by its delta function, or else by the cost.

    It is what `Problem.neighbourhood` returns by default. The searches run compiled on it. If the problem's functions
    are Numba functions, no Python runs between one move and the next. It learns which moves pay, and draws them more.

    Args:
        problem: The problem, with its instance loaded.
        deltas: For the name of a move, a function that returns what the move would add to the objective. It is given
            the current solution and then the move, as in `flip(solution, i)` or `swap(solution, i, j)`.
        moves: The names of the moves to make. By default, those that have a delta, or all if none has.

    Raises:
        InputError: The encoding has no move of such a name.
    """

    def __init__(self, problem: Any, deltas: Deltas | None = None, moves: Sequence[str] | None = None) -> None:
        encoding = encoding_of(problem)
        self._problem = problem
        self._deltas = dict(deltas or {})
        self._allowed = list(moves or ())
        if self._deltas and not issubclass(encoding.dtype, np.integer):
            raise InputError(f"deltas: need solutions of whole numbers, and these are {encoding.noun}")
        self.keeps_to_budget = False
        """Whether a move's delta is infinite, and not computed, once the run's budget is spent."""

        encoding_moves = encoding.moves()
        all_names = encoding_moves.kinds()
        indexes = chosen_kinds(all_names, moves, self._deltas)
        if not 0 < len(indexes) <= records.MOST_KINDS:
            raise InputError(f"an encoding needs 1 to {records.MOST_KINDS} kinds of move, not {len(indexes)}")
        self._names = [all_names[index] for index in indexes]
        self._walk = Walk(
            moves=encoding_moves,
            mix=new_mix(self._names, encoding.size, encoding.has_fixed_items),
            penalty=new_penalty(),
            state=np.zeros(1, records.STATE),
            kinds=np.zeros(len(indexes), records.KIND),
            scores=np.zeros(records.EXPECTED + 1, records.SCORE),
            current=np.zeros(encoding.size, encoding.dtype),
            loaded=np.zeros(encoding.size, encoding.dtype),
            candidate=np.zeros(encoding.size, encoding.dtype),
            numbers=np.zeros(3, np.int64),
            ticks=TICKS,
        )
        self._walk.kinds["index"] = indexes
        self._state = self._walk.state[0]
        self._state["sign"] = -1.0 if problem.maximize else 1.0
        self._callbacks = self._connect()

        self._searches: dict[Callable[..., Any], Callable[..., Any]] = {}
        self._counter = EvaluationCounter()
        self._calls_at_once = 1
        self._granted_at = clock.now()

    def _connect(self) -> list[Any]:
        """Tell the walk where its functions are. They stay there for as long as the returned objects live."""
        walk = self._walk
        state = self._state
        scorer = scorer_of(self._problem)
        cost, violation = scorer.callbacks(walk.candidate)
        check_in = PythonCallback(self._check_in)
        state["cost"], state["cost_data"] = cost.pointers
        state["check_in"], _ = check_in.pointers
        # A `score` of the problem's own is not called beside a delta just to learn that there is no violation.
        if violation and (scorer.has_constraints or not self._deltas):
            state["violation"], state["violation_data"] = violation.pointers

        deltas = {name: delta_callback(name, delta, walk.current, walk.numbers) for name, delta in self._deltas.items()}
        for kind, name in zip(walk.kinds, self._names, strict=True):
            if name in deltas:
                kind["delta"], kind["delta_data"] = deltas[name].pointers
        return [cost, violation, check_in, *deltas.values()]

    @property
    def shares(self) -> dict[str, float]:
        """The share of the draws that each move now has, by its name."""
        shares = dict.fromkeys(self._names, 0.0)
        for name, share in zip(self._names, self._walk.mix.kinds["share"].tolist(), strict=True):
            shares[name] += share
        return shares

    def restricted_to(self, moves: Sequence[str]) -> "StandardNeighbourhood":
        """Return a new neighbourhood that makes only the moves of these names, with the same delta functions.

        Raises:
            InputError: The encoding has no move of such a name, or this neighbourhood's own `moves` leave it out.
        """
        for name in moves:
            if self._allowed and name not in self._allowed:
                raise InputError(f"moves: this problem allows no move {brief(name)}. {suggestion(name, self._allowed)}")
        return StandardNeighbourhood(self._problem, self._deltas, moves)

    def load(self, solution: Solutions) -> None:
        """See `Neighbourhood`."""
        self._step(Walk.load, np.ascontiguousarray(solution, self._walk.current.dtype))

    def store(self, solution: Solutions) -> None:
        """See `Neighbourhood`."""
        solution[:] = self._walk.current

    def standing(self) -> tuple[float, float]:
        """See `Neighbourhood`."""
        violation, cost = self._walk.standing()
        return float(violation), float(cost)

    def draw(self, stream: Stream) -> Move:
        """See `Neighbourhood`."""
        return self._step(Walk.draw, stream)

    def delta(self, move: Move) -> float:
        """See `Neighbourhood`."""
        return self._step(Walk.delta, move)

    def allows(self, move: Move) -> bool:
        """See `Neighbourhood`."""
        return self._walk.allows(move)

    def apply(self, move: Move) -> None:
        """See `Neighbourhood`."""
        self._step(Walk.apply, move)

    def adapt(self) -> None:
        """See `Neighbourhood`."""
        self._step(Walk.adapt)

    def specialise(self, search: Function) -> Function:
        """Return the search, compiled around the problem's functions. The function `specialise` calls this."""
        if type(self) is not StandardNeighbourhood:  # a subclass's own methods are Python
            return search
        return cast(Function, partial(self._search, search))

    def _search(self, search: Callable[..., Any], *given: Any, **keywords: Any) -> Any:
        passed = [self._walk if argument is self else argument for argument in given]
        if search not in self._searches:
            self._searches[search] = _compiled(search, self._walk, passed) if not keywords else search
        compiled = self._searches[search]
        if compiled is search or keywords:
            return search(*given, **keywords)
        return self._run(compiled, passed)

    def _step(self, method: Callable[..., Any], *given: Any) -> Any:
        passed = [self._walk, *given]
        if method not in self._searches:
            self._searches[method] = _compiled(method, self._walk, passed)
        return self._run(self._searches[method], passed)

    def _run(self, function: Callable[..., Any], passed: list[Any]) -> Any:
        """Call a function of the walk. Its calls are counted by the walk, and not again by the problem."""
        counter = self._counter = self._problem.evaluation_counter or EvaluationCounter()
        thread = get_ident()
        counter.scoring_threads.add(thread)
        try:
            self._grant()
            with ticking():
                return function(*passed)
        except (CallFailedError, DeltaFailedError, DeltaDisagreesError) as error:
            failure = type(error)
        finally:
            self._take_counts()
            counter.scoring_threads.discard(thread)
        raise self._explanation(failure)

    def _check_in(self) -> float:
        """The walk calls this when it has used up its calls, or has found the run's best solution."""
        calls = self._take_counts()
        if self._state["has_new_best"]:
            self._state["has_new_best"] = False
            self._offer_candidate()
        else:
            self._pace(calls)
        self._grant()
        return 0.0

    def _take_counts(self) -> int:
        state = self._state
        calls = int(state["calls"])
        self._counter.count_calls(calls)
        self._counter.moves_counted_as_calls += int(state["moves"])
        state["calls"] = 0
        state["moves"] = 0
        return calls

    def _offer_candidate(self) -> None:
        score = self._walk.scores[records.LAST_TRIED : records.LAST_TRIED + 1]
        if self._counter.run:
            solutions = self._walk.candidate[None].copy()
            self._counter.run.offer(Batch(solutions, score["cost"].copy(), score["violation"].copy()))

    def _pace(self, calls: int) -> None:
        """Aim at a fixed time between check-ins, since the time for a call varies a billionfold between problems."""
        seconds = clock.now() - self._granted_at
        if seconds < _SECONDS_BETWEEN_CHECK_INS:
            self._calls_at_once = 2 * max(1, calls)
        else:
            self._calls_at_once = max(1, int(calls * _SECONDS_BETWEEN_CHECK_INS / seconds))

    def _grant(self) -> None:
        """Tell the walk how many calls it may make before it checks in, and which score is worth an earlier word."""
        run = self._counter.run
        best = self._walk.scores[records.BEST_OF_RUN]
        best["violation"], best["cost"] = run.best_key if run else (-np.inf, -np.inf)
        granted = self._calls_at_once
        if run and self.keeps_to_budget:
            granted = 0 if run.is_stopped else run.allowance(granted)
        self._state["calls_granted"] = granted
        self._state["granted_at_tick"] = TICKS[0]
        self._state["is_spent"] = granted == 0
        self._granted_at = clock.now()

    def _explanation(self, failure: type[Exception]) -> Exception:
        """Raise or return the error that compiled code could not pass on."""
        for callback in self._callbacks:
            if isinstance(callback, PythonCallback):
                callback.raise_error()
        if failure is CallFailedError:
            return failed_call(self._problem, self._walk)
        if failure is DeltaFailedError:
            return failed_delta(self._walk, self._names, self._deltas)
        return wrong_delta(self._walk, self._names)


def _compiled(search: Callable[..., Any], walk: Walk, passed: list[Any]) -> Callable[..., Any]:
    """The search compiled for these arguments, or as it is where that cannot be done."""
    compiled = specialise(search, cast(Neighbourhood, walk))
    if not isinstance(walk.moves, tuple) or not hasattr(compiled, "typeof_pyval"):
        return search
    try:
        signature = tuple(map(numba.typeof, passed))
    except (ValueError, TypeError):
        return search
    return compiled if _compiles(compiled, signature) else search


@cache
def _compiles(compiled: Any, signature: tuple[Any, ...]) -> bool:
    try:
        compiled.compile(signature)
    except Exception as error:
        cause = str(error).strip().partition("\n\n")[0].replace("\n", " ")
        log.warning("%s runs as plain Python, since Numba cannot compile it: %s", compiled.__name__, cause)
        return False
    return True
