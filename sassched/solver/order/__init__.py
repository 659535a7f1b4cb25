"""The order search: it anneals the order of the lots and the set of machines of each."""
