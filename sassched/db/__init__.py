"""Postgres: the schema, reading, publishing, the lock and the embedded server. Private."""
