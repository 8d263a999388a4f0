"""A random plant, and the flows that follow from its parts."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

ONE_WORD = "Saw,Lathe,Mill,Drill,Grinder,Laser,Brake,Paint,Weld,Press,Wash,Deburr,Assembly,Inspection,Oven,Packing"
TWO_WORDS = (
    "Band Saw,CNC Lathe,Mill 1,Mill 2,Drill Press,Heat Treat,Laser Cutter,Press Brake,Paint Booth,Spot Weld,"
    "Final Assembly,Wire EDM,Shot Blast,Goods In,Test Bench,Gear Hobber"
)
ACCENTS = (
    "Säge,Fräse,Drehbank,Härteofen,Prüfstand,Schweißen,Ébavurage,Contrôle,Perceuse,Aléseuse,Étuve,Presse,"
    "Fundición,Inspección,Torno,Lavado"
)
CODES = [f"{kind}-{number:02}" for kind in ("CNC", "SAW", "GRD", "ASM", "WLD") for number in range(1, 5)]
MACHINE_NAMES = {
    "words": ONE_WORD.split(","),
    "two words": TWO_WORDS.split(","),
    "accents": ACCENTS.split(","),
    "codes": CODES,
    "short codes": [f"M{number}" for number in range(1, 17)],
    "letters": list("ABCDEFGHIJKLMNO"),
    "small numbers": [str(number) for number in range(1, 16)],
    "numbers": [str(number) for number in range(4110, 4400, 10)],
}
PART_WORDS = (
    "Shaft,Cover,Pin,Lid,Gear,Housing,Flange,Bracket,Hub,Lever,Bush,Plate,Axle,Piston,Valve body,Spacer,Collar,Yoke,"
    "Rod,Frame"
)
PART_NAMES = [
    PART_WORDS.split(","),
    [f"P{number}" for number in range(1, 21)],
    [f"A-{number}" for number in range(1001, 1900, 37)],
    [str(number) for number in range(500120, 509000, 311)],
]


@dataclass
class Part:
    """A part, a work order or a logged case: something that follows one route."""

    name: str
    route: list
    demand: float = 1
    pieces: int = 1
    scrap: int = 0

    def arriving(self, step):
        return self.demand - self.scrap * step


def draw_parts(planner, *, revisits, most):
    """Parts that visit 4 to 15 machines between them."""
    rng = planner.rng
    pool = MACHINE_NAMES[planner.picks(list(MACHINE_NAMES), [5, 4, 2, 4, 2, 1, 1, 2])]
    count = rng.randint(4, 15)
    machines = pool[:count] if pool[0] in ("A", "1", "M1") else rng.sample(pool, count)
    names = rng.sample(rng.choice(PART_NAMES), rng.randint(2, most))
    routes = [rng.sample(machines, rng.randint(2, min(count, 6))) for _ in names]
    for machine in machines:
        if not any(machine in route for route in routes):
            min(routes, key=len).append(machine)
    for route in routes:
        if revisits and len(route) > 2 and planner.chance(0.2):
            route.append(rng.choice(route[:-1]))
    scale = rng.choice([1, 1, 5, 50])
    return [Part(name, route, scale * rng.randint(20, 400)) for name, route in zip(names, routes, strict=True)]


def machines_of(parts):
    return sorted({machine for part in parts for machine in part.route}, key=lambda name: (len(name), name))


def flows_of(parts):
    flows = Counter()
    for part in parts:
        for step, (source, target) in enumerate(pairwise(part.route), start=1):
            if source != target:
                flows[source, target] += part.arriving(step) / part.pieces
    return dict(flows)
