"""Searches for real variables within bounds."""
