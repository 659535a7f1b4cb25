"""The planner's questions: explain, what-if and quote. Nothing here writes. Private."""
