"""JSON, with errors that name the file and the line."""

import json
import re
from typing import Any

from gpu_brkga.formats.tables.source import Source


def looks_like_json(source: Source) -> bool:
    return bool(re.match(r"\s*(\{|\[\s*[\[{])", source.head))


def parse_json(source: Source) -> Any:
    try:
        return json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"this is not whole, valid JSON ({error.msg})") from None
    except (RecursionError, ValueError) as error:
        raise source.error(None, f"this JSON cannot be read ({error})") from None
