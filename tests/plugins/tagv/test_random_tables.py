import pytest

from support.random_tables import judge, write_case


@pytest.mark.parametrize(
    "seeds", [pytest.param(range(200), id="few"), pytest.param(range(200, 3000), id="many", marks=pytest.mark.slow)]
)
def test_a_random_plant_is_read_exactly_or_refused_and_most_are_read(seeds, tmp_path):
    found = {"right": [], "refused": [], "wrong": []}
    for seed in seeds:
        case = write_case(seed, tmp_path)
        verdict, reason = judge(case)
        found[verdict].append(f"{case.path.name} ({case.description}): {reason}")
    assert not found["wrong"], "\n".join(found["wrong"][:10])
    assert len(found["right"]) >= 0.95 * len(seeds), "\n".join(found["refused"][:10])
