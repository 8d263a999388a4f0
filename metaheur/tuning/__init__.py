"""Tuning: racing with Optuna, validation on fresh seeds, and a test on unseen instances."""

import warnings

with warnings.catch_warnings():
    # In a notebook without widgets, importing Optuna warns about progress bars of its own, which we never show.
    warnings.filterwarnings("ignore", "IProgress not found")
    import optuna  # noqa: F401
