"""The Postgres server that sassched runs itself when no database is configured."""
