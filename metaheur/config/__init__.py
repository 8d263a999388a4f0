"""Turns presets, config files and overrides into checked descriptions of runs."""
