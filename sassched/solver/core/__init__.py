"""What all searches share: the problem as arrays, the timing rule, the cost and random draws."""
