"""The plain BRKGA: Algorithm 1 of the paper."""
