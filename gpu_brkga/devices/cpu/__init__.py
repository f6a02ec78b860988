"""The kernels on CPU threads."""
