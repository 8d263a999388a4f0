"""The picture of a solution."""
