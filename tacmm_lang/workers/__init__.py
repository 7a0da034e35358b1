"""Shares work among threads, processes and Dask workers. Importing this loads no numerics."""
