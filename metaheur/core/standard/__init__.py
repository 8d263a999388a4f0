"""The neighbourhood of a problem that has none of its own: compiled searches around any cost function."""
