"""Dask Distributed as an executor: the client, and the process behind `--workers`."""
