"""The tables of a sheet, their columns, and how well a column fits a role."""
