"""Benchmarks. Run each from the checkout, as in `.venv/bin/python -m benchmarks.table1 --help`."""
