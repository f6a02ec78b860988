"""The default search: a BRKGA whose every new chromosome is improved by a local search."""
