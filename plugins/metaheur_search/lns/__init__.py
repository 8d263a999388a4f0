"""Adaptive large neighbourhood search: destroy and rebuild operators, and the constructor that chooses them."""
