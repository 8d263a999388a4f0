"""The loop, the run, the roles, the problem and the registry of plugins."""
