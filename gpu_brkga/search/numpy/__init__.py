"""A separate, whole-population implementation. It is the oracle for the kernels too."""
