"""Searching on a Dask cluster. Its modules need the `dask` extra. Private."""
