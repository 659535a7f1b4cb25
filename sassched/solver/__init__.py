"""Searches for good schedules. Private."""
