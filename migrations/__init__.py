"""Alembic migrations of the schema `sassched`. Private."""
