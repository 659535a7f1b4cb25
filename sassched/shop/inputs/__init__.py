"""The input tables: their columns, their cells as values, and the checks on their rows."""
