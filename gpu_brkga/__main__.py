"""`python -m gpu_brkga` is the `gpu-brkga` command."""

from gpu_brkga.cli import main

if __name__ == "__main__":
    main()
