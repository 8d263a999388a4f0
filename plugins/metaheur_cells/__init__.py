"""Machine-part cell formation."""
