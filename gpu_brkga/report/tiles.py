"""Where the page's map gets its background."""

import re
from html import escape
from typing import NamedTuple
from urllib.parse import urlsplit

from gpu_brkga.errors import InputError
from gpu_brkga.extras import require_extra

_OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_OPENSTREETMAP_CREDIT = (
    '&copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
)


class Tiles(NamedTuple):
    url: str
    attribution: str  # HTML
    origin: str  # as a content security policy names it
    needs_referer: bool  # which a page that is opened from disk does not send


def tiles_for(source: str | None, credit: str | None) -> Tiles | None:
    """Return the map's tiles, for a URL with {z}, {x} and {y}, a provider's name, or "none"."""
    if source is None or source.lower() == "openstreetmap":
        url, attribution = _OPENSTREETMAP, _OPENSTREETMAP_CREDIT
    elif source.lower() == "none":
        return None
    elif "/" in source:
        url, attribution = source, escape(_host_of(source))
        if not ("{z}" in url and "{x}" in url and ("{y}" in url or "{-y}" in url)):
            raise InputError(f"`tiles=` {source!r} must hold {{z}}, {{x}} and {{y}}")
    else:
        url, attribution = _provider(source)
    # OpenStreetMap's tile usage policy requires both its credit and a Referer.
    theirs = f".{_host_of(url)}".endswith(".tile.openstreetmap.org")
    if theirs:
        attribution = _OPENSTREETMAP_CREDIT
    return Tiles(
        url, escape(credit) if credit and not theirs else attribution, _origin_of(url), theirs
    )


def _host_of(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        raise InputError(f"`tiles=` {url!r} is not a URL") from None


def _origin_of(url: str) -> str:
    """Return where tiles come from. A part of the host such as {s} may be anything."""
    parts = urlsplit(url)
    if not parts.netloc:
        return "'self' file:"
    host = re.sub(r"^.*\}[^.]*", "*", parts.netloc.rpartition("@")[2])
    if parts.scheme not in ("", "http", "https") or not re.fullmatch(
        r"(\*\.)?[\w.-]+(:\d+)?", host, re.ASCII
    ):
        raise InputError(f"`tiles=` {url!r} needs a host's name or an IPv4 address, by HTTP")
    return f"{parts.scheme}://{host}".removeprefix("://")


def _provider(name: str) -> tuple[str, str]:
    require_extra("map", f"`tiles={name!r}`")
    from xyzservices import providers

    try:
        provider = providers.query_name(name)
    except ValueError:
        raise InputError(
            f"unknown `tiles=` {name!r}: give a name such as OpenTopoMap, a URL with "
            "{z}, {x} and {y}, or none"
        ) from None
    if provider.requires_token():
        raise InputError(
            f"`tiles=` {name!r} needs a key: give its URL instead, with your key in it"
        )
    return provider.build_url(), provider.html_attribution
