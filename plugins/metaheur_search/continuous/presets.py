"""Presets for real variables."""

DE = {
    "description": "Differential evolution with success-history adaptation and restarts, for real variables.",
    "initializer": "random",
    "constructor": "de-trials",
    "update": "de-selection",
    "budget": {"seconds": 2},
}

CMA_ES = {
    "description": "CMA-ES with BIPOP restarts, for real variables.",
    "initializer": "random",
    "constructor": "cma-samples",
    "update": "cma-adaptation",
    "budget": {"seconds": 2},
}

ACO_R = {
    "description": "Ant colony optimisation for real variables (ACO_R), with restarts.",
    "initializer": "random",
    "constructor": "gaussian-ants",
    "update": "archive",
    "budget": {"seconds": 2},
}

REAL_PORTFOLIO = {
    "description": "CMA-ES, differential evolution, L-BFGS and a coordinate search in turns, for real variables.",
    "initializer": "random",
    "constructor": "real-portfolio",
    "budget": {"seconds": 2},
}
