"""Presets for `tagv`."""

PAPER_ACO = {
    "description": "The ant cycle of Mahdavi, Shirazi and Paydar (2008), as published.",
    "initializer": "kmeans",
    "constructor": {"name": "ants", "alpha": 1, "beta": 1},
    "repair": "neo",
    "improve": None,
    "update": {"name": "ant-cycle", "rho": 0.5, "q": 100},
    "budget": {"iterations": 10_000, "convergence": True},
}
