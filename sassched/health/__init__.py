"""Whether the plan can be trusted and sassched is at work, for `status --check` and any other monitor."""
