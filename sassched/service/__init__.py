"""Unattended operation: when a plan is wanted, and the threads of `serve`. Private."""
