"""Observers that suit any algorithm."""
