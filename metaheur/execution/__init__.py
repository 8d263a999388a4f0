"""Carries out runs on workers: local processes, or a Dask cluster."""
