"""What a rerun keeps of the plan before it, and what it changes."""
