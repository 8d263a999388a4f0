"""The plant, its constraints, and the score of a layout."""
