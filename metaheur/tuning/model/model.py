"""What a study's trials say about every point of its space."""

from collections.abc import Sequence

import numpy as np

from metaheur.common.arrays import Floats
from metaheur.tuning.model.cube import Cube
from metaheur.tuning.model.kernel import Kernel
from metaheur.tuning.model.observations import Observations
from metaheur.tuning.model.process import Process
from metaheur.tuning.trials import Trial

# A fit's cost grows with the cube of the number of trials. The first span the space, and the latest are the longest.
_FIRST_TRIALS = 100
_LATEST_TRIALS = 350


class Model:
    """A Gaussian process over the trials that it can learn from, of which there must be one at least."""

    def __init__(self, cube: Cube, trials: Sequence[Trial], instance_count: int, kernel: Kernel | None = None) -> None:
        """Without a `kernel`, it fits one, which takes most of the time."""
        self.cube = cube
        trials = informative(trials, cube)
        trials = trials[:_FIRST_TRIALS] + trials[_FIRST_TRIALS:][-_LATEST_TRIALS:]
        self.positions = cube.positions(trial.point for trial in trials)

        features = cube.features(self.positions)
        observations = Observations.of(trials, instance_count)
        self.kernel = kernel or Kernel.fitted(features, cube.axis_of_feature, observations)
        self.process = Process(self.kernel, features, observations)

    def scores(self, positions: Floats, caution: float = 0.0) -> Floats:
        """The typical score at each position. With `caution`, it is worse where less is known."""
        values = self.process.predict(self.cube.features(positions), caution)
        return self.process.observations.warp.scores(values)

    def best_score(self) -> float:
        """The typical score of the best trial."""
        return float(np.min(self.scores(self.positions)))


def informative(trials: Sequence[Trial], cube: Cube) -> list[Trial]:
    """The trials that have stopped with some outcome, and lie inside the space."""
    stopped = [trial for trial in trials if trial.state == "failed" or (trial.scores and trial.state != "running")]
    return [trial for trial in stopped if cube.holds(trial.point)]
