"""The shop in its own terms: from a snapshot of the inputs to a Problem, and back to a Plan. Private."""
