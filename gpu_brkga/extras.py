"""Optional libraries, and what to say when one is missing."""

from importlib.util import find_spec

from gpu_brkga.errors import InputError

_MODULES = {
    "plot": ["matplotlib"],
    "map": ["xyzservices"],
    "xlsx": ["openpyxl"],
    "zones": ["shapely", "pyproj"],
    "milp": ["highspy"],
    "cluster": ["distributed"],
}


def install_command(extra: str) -> str:
    return f'pip install ".[{extra}]" in the gpu-brkga folder'


def require_extra(extra: str, purpose: str) -> None:
    """Raise InputError with the install command, without importing the library."""
    for module in _MODULES[extra]:
        if find_spec(module) is None:
            raise InputError(f"{purpose} needs {module}: run {install_command(extra)}")
