"""The search for machines that tools, a setup crew or firm starts tie together: one list of all batches."""
