"""Reads an instance in any format, which its content decides.

The readers of tables are imported when one is met, which shortens every other command's start.
"""

from dataclasses import replace
from typing import Any

from gpu_brkga.errors import InputError
from gpu_brkga.formats.benchmarks import agatz, ha, pdstsp, ponza, sacramento, solomon, tsplib
from gpu_brkga.formats.known import unknown_format
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.source import Source, is_file, path_of
from gpu_brkga.model.problem.arrays import is_frame
from gpu_brkga.model.problem.instance import InstanceData

# Ha's files come before TSPLIB's, whose keywords they share.
_BENCHMARKS = (ha, tsplib, ponza, sacramento, solomon, pdstsp, agatz)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_instance_from(given: Any, options: ReadOptions) -> InstanceData:
    """Read a file, a benchmark's folder or a data frame."""
    if is_frame(given):
        from gpu_brkga.formats.spreadsheets import read_instance

        return read_instance(given, options)
    if not is_file(given):
        raise InputError(
            f"expected a path, an open file or a data frame, not {type(given).__name__}"
        )
    if (path := path_of(given)) and path.is_dir():
        from gpu_brkga.formats.benchmarks import murray, murray_raj

        if murray_raj.recognises(path):
            instance = murray_raj.read(path, options.encoding, options.has_profile)
            return replace(instance, name=path.resolve().name)
        return replace(murray.read(path, options.encoding), name=path.resolve().name)
    source = Source.of(given, options.encoding)
    instance = _read_source(source, options)
    remarks = (*source.notes, *instance.origin.remarks)
    origin = replace(instance.origin, files=(source.path.absolute(),), remarks=remarks)
    return replace(instance, name=source.path.stem, origin=origin)


def _read_source(source: Source, options: ReadOptions) -> InstanceData:
    if not source.head.strip():
        raise source.error(None, "the file is empty")
    if source.start.startswith(_OLD_EXCEL):
        raise source.error(None, "this is an old or encrypted Excel file: save it as XLSX or CSV")
    if not source.is_zip:
        for reader in _BENCHMARKS:
            if reader.recognises(source.head):
                return reader.read(source)
        if source.is_binary:
            raise unknown_format(source)
    from gpu_brkga.formats.spreadsheets import read_instance

    return read_instance(source, options)
