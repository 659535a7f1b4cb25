"""A plan in the shop's terms: made from a schedule, and put into words."""
