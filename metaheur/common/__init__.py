"""Small helpers that every other package uses: errors, array types, progress bars and text."""
