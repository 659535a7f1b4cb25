"""The schedules that a search starts from: dispatching rules, and the previous plan."""
