"""Genetic algorithms: their operators, the constructors that breed, and the updates that choose survivors."""
