"""Kernels, their cache, and their random numbers."""
