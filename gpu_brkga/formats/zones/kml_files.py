"""Opens a KML file, or the KML files of a KMZ archive, as trees of elements."""

import io
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from gpu_brkga.errors import InputError
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.zones.collector import MOST_BYTES

DEEPEST, MOST_ELEMENTS, MOST_FILES = 64, 1_000_000, 1_000


def roots_of(source: Source) -> Iterator[tuple[str, Element]]:
    """Yield each file's name in the archive, and its root."""
    room = MOST_ELEMENTS
    for name, file in (_files_in(source) if source.is_zip else {"": source}).items():
        root = _parse(file, room)
        room -= sum(1 for _ in root.iter())
        if root.tag not in ("kml", "Document", "Folder", "Placemark"):
            raise file.error(None, f"this XML is not KML: it starts with {root.tag[:40]!r}")
        yield name, root


def _files_in(source: Source) -> dict[str, Source]:
    """Return the KML files of a KMZ archive, by their names in it."""
    try:
        with source.opened() as file, ZipFile(io.BytesIO(file.read())) as archive:
            members = [
                member
                for member in archive.infolist()
                if member.filename.lower().endswith(".kml") and "__MACOSX" not in member.filename
            ]
            if not members:
                raise source.error(None, "this archive has no KML file in it")
            if len(members) > MOST_FILES or sum(one.file_size for one in members) > MOST_BYTES:
                limit = f"{MOST_FILES:,} KML files of {MOST_BYTES // 10**6} MB in all"
                raise source.error(None, f"unpacked, it is past the limit of {limit}")
            files = {}
            for member in members:
                if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                    raise ValueError("it is not compressed with deflate")
                if member.filename in files:
                    raise ValueError("two of its files have one name")
                # Only a read of a stated size is safe from a file that understates its own.
                with archive.open(member) as packed:
                    content = packed.read(member.file_size)
                files[member.filename] = Source(source.path, content=content)
            return files
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile and zlib each fail in their own ways
        raise source.error(None, f"it is damaged, or is not a KMZ archive ({error})") from None


def _parse(source: Source, most_elements: int) -> Element:
    """Parse XML into elements with no prefixes. With no document type, it can have no entities."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    depth = count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > DEEPEST or count > most_elements:
            limit = f"{MOST_ELEMENTS:,} elements, {DEEPEST} deep"
            raise source.error(parser.CurrentLineNumber, f"it is past the limit of {limit}")
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse_doctype(*_: Any) -> None:
        raise source.error(None, "it has a DOCTYPE, which KML never does: is it a web page?")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse_doctype
    try:
        parser.Parse(source.text.lstrip(), True)
    except expat.ExpatError as error:
        cause = f"this is not whole, valid KML ({expat.ErrorString(error.code)})"
        raise source.error(error.lineno, cause) from None
    return builder.close()
