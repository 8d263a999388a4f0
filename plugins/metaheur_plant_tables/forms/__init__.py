"""The forms in which a table gives flows. Each offers its readings of a table, and carries them out."""
