"""A SIMT emulator that stands in for CuPy and the GPU, and runs the unmodified kernels."""
