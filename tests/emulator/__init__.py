"""A SIMT emulator in the place of the driver and the GPU, under the real CuPy and NVRTC."""
