"""The public functions: they take keywords and paths, and hand over to the layers below."""
