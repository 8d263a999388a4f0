"""Ant colony parts, written once for every problem that has a construction graph."""
