"""What to tell people, and its delivery. Private."""
