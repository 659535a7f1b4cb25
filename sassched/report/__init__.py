"""A plan as HTML pages. Private."""
