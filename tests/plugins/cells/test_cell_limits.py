"""The settings `cells` and `max_machines`."""

from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import pytest
from matplotlib.figure import Figure

import metaheur
from support import begin, cli, solve, write

SHOP = "4 5\n1 2 4\n2 1 3 5\n3 1 3\n4 2 4 5\n"
LIMITS = [
    {"cells": 1},
    {"cells": 3},
    {"cells": 6},
    {"max_machines": 1},
    {"max_machines": 2},
    {"cells": 2, "max_machines": 3},
    {"cells": 4, "max_machines": 2},
]
"""For 6 machines."""


def matrix(machines, parts, seed=1):
    return np.random.default_rng(seed).random((machines, parts)) < 0.45


def problem(limits):
    return {"name": "cells", **limits}


def efficacy(visits, labels):
    inside = np.equal.outer(labels[: len(visits)], labels[len(visits) :])
    return (visits & inside).sum() / (visits | inside).sum()


def broken(labels, machines, cells=None, max_machines=None):
    sizes = Counter(labels[:machines])
    used = len(set(labels))
    amounts = {
        "incomplete_cells": sum((cell in sizes) != (cell in labels[machines:]) for cell in set(labels)),
        "excess_machines": sum(max(0, size - (max_machines or machines)) for size in sizes.values()),
        "missing_cells": (cells or used) - used,
        "extra_cells": used - (cells or used),
    }
    return {name: amount for name, amount in amounts.items() if amount > 0}


def any_labels(rng, items, labels):
    """A grouping with a random number of cells, whose labels are not just the first."""
    used = rng.permutation(labels)[: rng.integers(1, labels + 1)]
    return rng.choice(used, items).astype(np.int32)


@cache
def complete_groupings(machines, parts):
    return [
        (*of_machines, *of_parts)
        for of_machines in product(range(machines), repeat=machines)
        if list(dict.fromkeys(of_machines)) == list(range(max(of_machines) + 1))
        for of_parts in product(set(of_machines), repeat=parts)
        if set(of_parts) == set(of_machines)
    ]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("shape", "limits"),
    [
        ((5, 4), {"cells": 4}),
        ((5, 4), {"max_machines": 2}),
        ((5, 4), {"cells": 2, "max_machines": 3}),
        ((4, 5), {"cells": 1}),
        ((4, 5), {"max_machines": 1}),
        ((6, 3), {"cells": 3, "max_machines": 2}),
    ],
)
def test_the_default_reaches_the_enumerated_optimum(shape, limits, seed):
    visits = matrix(*shape, seed)
    feasible = [labels for labels in complete_groupings(*shape) if not broken(labels, len(visits), **limits)]
    result = solve(visits, problem(limits), iterations=60)
    assert result.feasible
    assert result.objective == pytest.approx(max(efficacy(visits, labels) for labels in feasible))


def test_just_the_limits_that_no_grouping_keeps_are_refused():
    for shape, cells, cap in product([(5, 2), (3, 4)], [None, 1, 2, 3, 4], [None, 1, 2, 3, 9]):
        limits = {"cells": cells, "max_machines": cap}
        if any(not broken(labels, shape[0], **limits) for labels in complete_groupings(*shape)):
            begin(matrix(*shape), problem(limits))
        else:
            with pytest.raises(metaheur.InputError):
                begin(matrix(*shape), problem(limits))


@pytest.mark.parametrize(
    ("shape", "limits", "cause"),
    [
        ((3, 5), {"cells": 4}, "problem.cells=4 is too many: each cell needs a machine, and the matrix has 3"),
        ((5, 3), {"cells": 4}, "each cell needs a part, and the matrix has 3"),
        ((7, 5), {"cells": 3, "max_machines": 2}, "cells=3 is too few: .* the 7 machines need at least 4 cells"),
        ((7, 3), {"max_machines": 2}, "at least 4 cells, but each cell needs a part, and the matrix has 3"),
        ((3, 3), {"cells": 0}, "cells"),
        ((3, 3), {"max_machines": 0}, "max_machines"),
    ],
)
def test_a_refusal_says_why(shape, limits, cause):
    with pytest.raises(metaheur.InputError, match=cause):
        solve(matrix(*shape), problem(limits))


@pytest.mark.parametrize("limits", LIMITS)
def test_scores_name_what_is_broken_and_the_repair_mends_it(limits):
    pipeline, run = begin(matrix(6, 8), problem(limits))
    solutions = np.array([any_labels(run.rng, 14, 6) for _ in range(150)])
    for solution, violation in zip(solutions, run.problem.score(solutions)[1], strict=True):
        expected = broken(solution.tolist(), 6, **limits)
        assert run.problem.violations(solution) == expected
        assert violation == sum(expected.values())

    repaired = pipeline.repair.repair(solutions, run)
    assert not any(broken(labels, 6, **limits) for labels in repaired.tolist())
    assert np.array_equal(pipeline.repair.repair(repaired.copy(), run), repaired)


@pytest.mark.parametrize(
    ("limits", "counts"),
    [({"cells": 4}, {4}), ({"max_machines": 2}, {4, 5, 6}), ({"cells": 3, "max_machines": 3}, {3})],
)
def test_random_solutions_are_feasible_and_have_every_number_of_cells_that_is(limits, counts):
    _, run = begin(matrix(7, 6), problem(limits))
    solutions = run.problem.random_solutions(100, run.rng).tolist()
    assert not any(broken(labels, 7, **limits) for labels in solutions)
    assert {len(set(labels)) for labels in solutions} == counts


@pytest.mark.parametrize("limits", LIMITS)
def test_deltas_and_standing_agree_with_scoring_from_scratch(limits):
    visits = matrix(6, 8)
    _, run = begin(visits, problem(limits))
    moves = run.problem.neighbourhood()  # called from Python, its methods are not compiled

    def violation(labels):
        return sum(broken(labels, 6, **limits).values())

    def penalty(labels):
        extra_cells = broken(labels, 6, **limits).get("extra_cells", 0)
        return violation(labels) + 2 * sum(sorted(Counter(labels).values())[:extra_cells])

    for start in [*run.problem.random_solutions(2, run.rng), *(any_labels(run.rng, 14, 6) for _ in range(6))]:
        moves.load(start)
        labels = start.tolist()
        for item, other, target in run.rng.integers([14, 14, 6], size=(50, 3)).tolist():
            other = item if run.rng.random() < 0.4 else other
            is_swap = other != item and (item < 6) == (other < 6)
            target = labels[other] if is_swap else target
            after = labels.copy()
            after[other] = labels[item] if is_swap else target
            after[item] = target

            delta = moves.delta((item, other, target))
            if labels[item] == target or penalty(after) > penalty(labels):
                assert delta == np.inf
            else:
                gain = efficacy(visits, after) - efficacy(visits, labels)
                assert delta == pytest.approx(penalty(after) - penalty(labels) - gain)
                moves.apply((item, other, target))
                labels = after
            assert moves.cell_of.tolist() == labels
            assert moves.standing() == pytest.approx((violation(labels), -efficacy(visits, labels)))


@pytest.mark.parametrize("preset", ["default", "random-search", "annealing", "ils", "memetic", "lns", "ga", "mmas"])
def test_presets_leave_a_better_but_broken_start_for_a_tight_cap(preset):
    visits = np.eye(12, dtype=int)
    start = {"cells": [{"machines": [number], "parts": [number]} for number in range(1, 13)]}
    result = solve(visits, problem({"cells": 3, "max_machines": 4}), preset, start=start, iterations=10)
    assert (result.metrics["start_objective"], result.metrics["start_feasible"]) == (1, False)
    assert result.feasible
    assert [len(cell["machines"]) for cell in result.solution["cells"]] == [4, 4, 4]


GIVEN = {
    "cells": [
        {"machines": [1, 4], "parts": [2, 4]},
        {"machines": [2], "parts": [5]},
        {"machines": [3], "parts": [1, 3]},
    ]
}


@pytest.mark.parametrize(
    ("limits", "violations", "remark"),
    [
        ({"cells": 2}, {"extra_cells": 1}, "cells=2 is broken: the solution has 3."),
        ({"cells": 4}, {"missing_cells": 1}, "cells=4 is broken: the solution has 3."),
        ({"cells": 3}, {}, "cells=3 holds."),
        ({"max_machines": 1}, {"excess_machines": 1}, "max_machines=1 is broken: cell 1 has 2."),
        ({"max_machines": 3}, {}, "max_machines=3 holds: the largest cell has 2."),
    ],
)
def test_a_given_solution_is_scored_summarised_and_drawn_as_it_is(limits, violations, remark):
    shop = write("shop.txt", SHOP)
    result = metaheur.score(shop, GIVEN, problem(limits), track=False)
    assert (result.solution, result.violations) == (GIVEN, violations)

    loaded = begin(shop, problem(limits))[1].problem
    assert remark in loaded.summary(loaded.parse(GIVEN))
    figure = Figure()
    loaded.draw(loaded.parse(GIVEN), figure)
    (axes,) = figure.axes
    assert remark in axes.get_title()
    is_dashed = [outline.get_linestyle() == "--" for outline in axes.patches]
    assert is_dashed == ["excess_machines" in violations, False, False]


def test_a_sweep_over_the_number_of_cells():
    shop = write("shop.txt", SHOP)
    results = metaheur.sweep(shop, "problem.cells", range(1, 5), iterations=5, track=False)
    assert [len(result.solution["cells"]) for result in results.values()] == [1, 2, 3, 4]

    outcome = cli("sweep", shop, "problem.cells=2..6", "--no-track")
    assert outcome.exit_code == 2
    assert "problem.cells=5 is too many" in outcome.stderr
