"""From checked inputs to the week's Problem."""
