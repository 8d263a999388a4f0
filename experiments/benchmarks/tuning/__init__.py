"""The tuning benchmark: our tuner beside its peers, with the same spaces, starts and numbers of runs."""
