"""The batch search: it anneals the sequence of batches on each machine."""
