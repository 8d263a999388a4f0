"""The points at which a space is tried out before a study starts."""

import math
from collections.abc import Iterator
from itertools import islice, product
from random import Random
from typing import Any

from metaheur.config.dimensions import Dimension, Range, Rule

MAX_COMBINATIONS = 500
"""How many combinations a probe tries, before it concludes that a value fits none."""
_RANDOM_POINTS = 5_000


def probe_points(dimensions: list[Dimension], rules: list[Rule]) -> list[dict[str, Any]]:
    """Return combinations of the values that decide whether another value applies, is allowed and is valid.

    Those are the choices of parts, and the dimensions that have a condition or that a rule mentions.
    """
    mentioned = {name for rule in rules for name in rule.key_of_name}
    deciding = [each for each in dimensions if each.chooses_part or each.when or each.name in mentioned]
    names = [dimension.name for dimension in deciding]
    combinations = list(islice(product(*(dimension.extremes() for dimension in deciding)), MAX_COMBINATIONS))

    if rules:  # a rule may hold only inside a range
        numbers = [number for rule in rules for number in rule.expression.numbers()]
        random = Random(0)
        columns = [islice(_draws(dimension, numbers, random), _RANDOM_POINTS) for dimension in deciding]
        combinations += zip(*columns, strict=True)
    return [dict(zip(names, values, strict=True)) for values in dict.fromkeys(combinations)]


def _draws(dimension: Dimension, numbers: list[float], random: Random) -> Iterator[Any]:
    """Yield values without end. Those of a range are its ends, the rules' numbers in it, and values between those."""
    span = dimension.values
    if not isinstance(span, Range):
        while True:
            yield random.choice(span)

    marks = sorted({span.low, span.high, *(number for number in numbers if span.low < number < span.high)})
    while True:
        index = random.randrange(len(marks) - 1)
        low, high = marks[index : index + 2]
        between = math.exp(random.uniform(math.log(low), math.log(high))) if span.log else random.uniform(low, high)
        value = random.choice([low, high, between, between])
        if span.is_discrete:
            value = span.at_step(span.nearest_step(value))
        yield value
