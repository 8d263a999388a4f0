"""Tuning: racing with Optuna, validation on fresh seeds, and a test on unseen instances."""
