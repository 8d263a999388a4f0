"""What a header, a title or the values of a column suggest."""
