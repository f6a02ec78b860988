"""Standard error, and what becomes of a stream that can no longer be written."""

import os
import sys
from typing import TextIO

from gpu_brkga.cli.flags import with_flag_names
from gpu_brkga.text import printable


def notice(message: str) -> None:
    """Print a line to standard error. A terminal that has closed must not cost the run."""
    try:
        print(printable(with_flag_names(message)), file=sys.stderr, flush=True)
    except OSError:
        abandon(sys.stderr)


def abandon(stream: TextIO) -> None:
    """Send all further output nowhere, so that Python's last flush cannot fail."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
