"""Roles, the loop and the registry."""
