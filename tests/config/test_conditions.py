"""Conditions and forbidden combinations in a space. No search runs here."""

from itertools import product
from pathlib import Path

import pytest

from metaheur import InputError
from metaheur.config.expressions import Expression
from metaheur.config.run_config import RunConfig
from metaheur.config.space import Space
from metaheur.config.study import Study
from support import GEARBOX, write

UPDATES = ["max-min", "rank-based", "colony-system"]
SPACE = {
    "constructor.q0": {"choices": [0.5, 0.9], "when": "update == 'colony-system'"},
    "constructor.alpha": {"low": 0, "high": 2, "step": 1},
    "update": UPDATES,
    "update.rho": [0.5, 0.98],
    "update.ranks": {"low": 2, "high": 3, "when": "update == 'rank-based' and constructor.alpha > 0"},
}


@pytest.fixture(scope="module")
def start():
    return RunConfig.for_problem("tsp", Path()).with_algorithm("mmas", Path()).resolved()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a.0.x + 0.2 == 0.3", True),
        ("2 ** n - -1 == 9 and n % 2 == 1 and 1 < n / 2 <= 1.5", True),
        ("part.name in ['max-min', \"x and y\"] and part not in ('max', 'min')", True),
        ("nothing == null and flag and not flag == false", True),
        ("n > 3 or n < 3", False),
        ("absent == 1 or absent != 1", False),
        ("not absent > 1", False),
        ("absent not in [1]", False),
        ("absent > 1 or n == 3", True),
        ("not (absent > 1 and n == 4)", True),
        ("nothing < 1 or nothing >= 1", False),
        ("1 / (n - 3) > 0 or (-n) ** 0.5 > 0 or n ** 9 ** 9 > 0", False),
    ],
)
def test_an_expression_holds_only_if_it_is_known_to(text, expected):
    values = {"a.0.x": 0.1, "n": 3, "part": "max-min", "nothing": None, "flag": True}
    assert Expression.parse(text).is_true(values) is expected


def test_the_allowed_grid_is_that_of_an_enumeration(start):
    forbidden = ["constructor.q0 + update.rho > 1.5", {"update": ["max-min", "rank-based"], "constructor.alpha": 2}]
    space = Space.parse(SPACE, start, Path(), forbidden)

    expected = set()
    for update, alpha, rho, q0, ranks in product(UPDATES, (0, 1, 2), (0.5, 0.98), (0.5, 0.9), (2, 3)):
        if update != "colony-system":
            q0 = 0  # the start's
        if update != "rank-based":
            ranks = None
        elif alpha == 0:
            ranks = 6  # the part's default
        if (q0, rho) != (0.9, 0.98) and (alpha < 2 or update == "colony-system"):
            expected.add((update, alpha, rho, q0, ranks))

    found = []
    for point in space.grid():
        if not space.allows(point):
            with pytest.raises(InputError, match="ruled out"):
                space.apply(start, point)
            continue
        parts = space.apply(start, point).parts
        ants = parts["constructor"].params
        update = parts["update"]
        found.append((update.name, ants["alpha"], update.params["rho"], ants["q0"], update.params.get("ranks")))
    assert set(found) == expected
    assert len(found) == len(expected)


def test_a_value_that_does_not_apply_is_not_set_and_one_left_open_may_be_forbidden(start):
    space = Space.parse(SPACE, start, Path(), ["constructor.alpha == 1 and update == 'rank-based'"])
    assert space.apply(start, {"update": "max-min", "constructor.q0": 0.9}) == start
    with pytest.raises(InputError, match="ruled out"):
        space.apply(start, {"update": "rank-based"})


def test_probes_avoid_what_is_forbidden_and_reach_what_applies_only_inside_a_range(start):
    written = {
        "constructor.alpha": {"low": 0, "high": 5},
        "constructor.q0": {"low": 0, "high": 0.7, "when": "2 < constructor.alpha < 2.001"},
    }
    space = Space.parse(written, start, Path(), ["constructor.alpha == 0"])
    probed = [config.parts["constructor"].params for config in space.probes(start)]
    assert min(ants["alpha"] for ants in probed) > 0
    assert max(ants["q0"] for ants in probed) == 0.7

    written["constructor.q0"]["high"] = 7
    with pytest.raises(InputError, match=r"space\.constructor\.q0: .* less than or equal to 1"):
        list(Space.parse(written, start, Path()).probes(start))


def test_a_choice_of_part_and_a_parameter_under_a_part_may_have_conditions():
    write(
        "study.yaml",
        f"""
        instances: {GEARBOX}
        algorithm: paper-aco
        space:
          improve:
            when: constructor.alpha > 1
            choices:
              none:
              anneal: {{effort: {{choices: [1, 2], when: constructor.alpha == 3}}}}
          constructor.alpha: [1, 2, 3]
        forbidden: [{{improve: no, constructor.alpha: 3}}]
        """,
    )
    space = Study.load("study.yaml").scenario().space
    allowed = [tuple(point.values()) for point in space.grid() if space.allows(point)]
    assert allowed == [(1,), (2, "none"), (2, "anneal"), (3, "anneal", 1), (3, "anneal", 2)]


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("constructor.alpah > 1", "Did you mean 'constructor.alpha'"),
        ("alpha > 1", "Did you mean 'constructor.alpha'"),
        ("constructor.beta > 1", "does not vary constructor.beta"),
        ("update == 'maxmin'", "update is never 'maxmin'. Did you mean 'max-min'"),
        ("update == max-min", "Put a name in quotes, as in 'max-min'"),
        ("constructor.alpha in [1, -1]", "never -1. It goes from 0 to 2"),
        ({"update.rho": 0.7}, r"never 0.7. Its choices are \[0.5, 0.98\]"),
        ("update > 1", "update is not a number"),
        ("constructor.alpha + 1", "neither true nor false"),
        ("update in 'max-min'", "needs a list"),
        ("(constructor.alpha == 0) & (update.rho == 0.5)", "write `and`"),
        ("constructor.alpha = 1", "write `==`"),
        ("constructor.alpha >", "cannot read"),
        ("abs(constructor.alpha) > 1", "is not a key, a value, or arithmetic"),
        ("1 > 2", "mentions no key"),
        ("-" * 1000 + "constructor.alpha > 1", "nested deeper|cannot read"),
        (3, "should be an expression"),
    ],
)
def test_a_bad_rule_is_refused_with_its_place(start, rule, cause):
    with pytest.raises(InputError, match=rf"^forbidden\[1\]: .*({cause})"):
        Space.parse(SPACE, start, Path(), ["constructor.alpha == 0", rule])


@pytest.mark.parametrize(
    ("changes", "forbidden", "cause"),
    [
        ({}, ["constructor.alpha < 1", "constructor.alpha >= 1"], "forbidden: rules out the whole space"),
        ({"constructor.xi": {"choices": [0.1], "when": "constructor.alpha > 2"}}, [], "xi.when: .* never holds"),
        ({"constructor.xi": {"choices": [0.1], "when": "updat == 1"}}, [], "space.constructor.xi.when: "),
        ({"update": {"choices": UPDATES, "when": "constructor.q0 > 0"}}, [], "update -> constructor.q0 -> update"),
        ({"constructor.xi": {"choices": [0.1], "if": "update"}}, [], "if: unknown key"),
        ({"update.ranks": [2, 3]}, [], "or say `when` it applies"),
        ({"update.ranks": {"choices": [2], "when": "update != 'colony-system'"}}, [], "ranks: unknown key"),
        ({"update": {"max-min": {"rho": [0.5]}}}, [], "tuned under max-min too"),
        ({"update.evaporation": [0.1]}, [], "not both"),
    ],
)
def test_a_space_that_cannot_work_is_refused(start, changes, forbidden, cause):
    with pytest.raises(InputError, match=cause):
        list(Space.parse(SPACE | changes, start, Path(), forbidden).probes(start))
