"""The steps of a planning run, which the flows and `--direct` share. Private."""
