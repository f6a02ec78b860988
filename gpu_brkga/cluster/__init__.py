"""Islands on a Dask cluster."""
