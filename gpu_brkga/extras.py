"""Optional libraries, and what to say when one is missing."""

from importlib.util import find_spec

from gpu_brkga.errors import InputError

_MODULES = {
    "plot": "matplotlib",
    "map": "folium",
    "xlsx": "openpyxl",
    "zones": "shapely",
    "milp": "highspy",
    "cluster": "distributed",
}


def install_command(extra: str) -> str:
    return f'pip install ".[{extra}]" in the gpu-brkga folder'


def require_extra(extra: str, purpose: str) -> None:
    """Raise InputError with the install command, without importing the library."""
    if find_spec(_MODULES[extra]) is None:
        raise InputError(f"{purpose} needs {_MODULES[extra]}: run {install_command(extra)}")
