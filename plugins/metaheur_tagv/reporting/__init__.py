"""What an engineer is told of a solution: its figures, its summary and its tables."""
