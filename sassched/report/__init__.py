"""Answers for the planner: the HTML report, explanations, risk, what-if and quotes. Private."""
