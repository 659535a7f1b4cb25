"""Backups: every table of the schema in one file, which loads into any Postgres that sassched runs on.

The file holds rows, and the revision of the schema that they fit. The schema itself comes from the
migrations. So no pg_dump of the server's own major version is needed.
"""
