"""The MAX-MIN Ant System of Stützle and Hoos (2000)."""

import numpy as np

from metaheur import Batch, Pheromone, Problem, Run, Update, param

_LAMBDA = 0.05
"""λ of the branching factor: a choice counts if its τ is above the lowest by this share of the range of τ."""

_CONVERGED_BRANCHING = 1.05
"""The colony has converged once the choices that count are at most this many times those of one solution."""

_TIGHTENING = ((25, 5), (75, 3), (125, 2), (250, 1))
"""From this many iterations after a restart, the leader deposits at this interval."""


class MaxMin(Update[Pheromone]):
    """The MAX-MIN Ant System's update, in which one ant deposits and τ stays between τ_min and τ_max.

    τ ← ρ·τ + Δτ, where Δτ is the depositing ant's quality: 1 / cost when minimising. That ant is the iteration's
    best or, at intervals, the leader, which is the best since the last restart. All pheromone starts at τ_max, and
    is reset to it when the colony has converged and stopped improving.
    """

    rho: float = param(
        0.98,
        "Persistence ρ: the share of pheromone that stays in each iteration.",
        ge=0,
        lt=1,
        tune=(0.5, 0.99),
        varies=True,
    )
    p_best: float = param(
        0.05,
        "Probability that an ant of a converged colony builds the best solution. It sets τ_min.",
        gt=0,
        le=1,
        tune=(0.001, 0.5),
        log=True,
        varies=True,
    )
    best_every: int = param(
        25,
        "Once in this many iterations, the best ant since the last restart deposits in place of the iteration's best.",
        ge=1,
        tune=(1, 50),
        log=True,
        varies=True,
    )
    tightens: bool = param(
        False,
        "Whether the best ant since the last restart deposits ever more often, and from 250 iterations on always, "
        "as is usual with local search.",
    )
    every: int = param(
        1, "The pheromone changes once in this many iterations. More suits few ants on a large problem.", ge=1, le=10**6
    )
    restart_after: int | None = param(
        250,
        "Number of iterations without a gain after which a converged colony's pheromone is reset.",
        ge=1,
        varies=True,
    )

    def start(self, run: Run[Problem, Pheromone]) -> None:
        self.leader: Batch | None = None
        self._restart(run)

    def update(self, batch: Batch, run: Run[Problem, Pheromone]) -> None:
        iteration_best = batch.best()
        if self.leader is None or iteration_best.key() < self.leader.key():
            self.leader = iteration_best
            self.led_since = run.iteration
        if run.iteration % self.every:
            return

        depositing_ant = iteration_best
        is_leaders_turn = run.iteration // self.every % self._leaders_interval(run) == 0
        only_leader_is_feasible = _is_feasible(self.leader) and not _is_feasible(iteration_best)
        if is_leaders_turn or only_leader_is_feasible:
            depositing_ant = self.leader

        pheromone = run.memory
        pheromone.evaporate(self.rho)
        pheromone.deposit(depositing_ant.solutions, run.quality(depositing_ant))

        tau_max = self._ceiling(run)
        nodes, candidates = pheromone.tau.shape
        tau_min = _tau_min_over_tau_max(self.p_best, nodes, candidates) * tau_max
        np.clip(pheromone.tau, tau_min, tau_max, out=pheromone.tau)

        iterations_without_gain = run.iteration - self.led_since
        is_stagnant = self.restart_after and iterations_without_gain >= self.restart_after
        if is_stagnant and _has_converged(pheromone, self.leader):
            self._restart(run)
            run.metrics["restarts"] = run.metrics.get("restarts", 0) + 1

    def _leaders_interval(self, run: Run[Problem, Pheromone]) -> int:
        intervals = [self.best_every]
        if self.tightens:
            age = (run.iteration - self.restarted_at) // self.every
            intervals += [interval for from_age, interval in _TIGHTENING if age >= from_age]
        return min(intervals)

    def _ceiling(self, run: Run[Problem, Pheromone]) -> float:
        """τ_max = Δτ_best / (1 − ρ), the level that τ would approach if the best so far deposited for ever."""
        best_quality = run.quality(run.best)[0]
        return float(best_quality / (1 - self.rho))

    def _restart(self, run: Run[Problem, Pheromone]) -> None:
        run.memory.reset(self._ceiling(run))
        self.restarted_at = run.iteration
        self.leader = None


def _tau_min_over_tau_max(p_best: float, steps: int, candidates: int) -> float:
    """The ratio at which an ant builds the best solution with probability `p_best`, if only that has τ_max."""
    p_step = p_best ** (1 / steps)
    mean_options = max(2.0, candidates / 2)  # on average, half of an ant's candidates are still free
    ratio = (1 - p_step) / ((mean_options - 1) * p_step)
    return min(1.0, ratio)


def _is_feasible(ant: Batch) -> bool:
    return ant.violation.item() == 0


def _has_converged(pheromone: Pheromone, leader: Batch) -> bool:
    """Say whether, by the λ-branching factor, hardly more choices stand out than one solution makes."""
    lowest = pheromone.tau.min()
    highest = pheromone.tau.max()
    threshold = lowest + _LAMBDA * (highest - lowest)
    branches = np.count_nonzero(pheromone.tau > threshold)

    # How many entries a solution uses depends on the graph. A deposit on fresh pheromone, which is all 1, shows it.
    fresh = Pheromone(pheromone.graph, ants=1)
    fresh.deposit(leader.solutions, np.ones(1))
    branches_of_one_solution = np.count_nonzero(fresh.tau > 1)

    return bool(branches <= _CONVERGED_BRANCHING * branches_of_one_solution)
