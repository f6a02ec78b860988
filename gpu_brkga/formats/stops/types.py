"""A stop list's type column, each of whose values says something by itself."""

from collections.abc import Sequence

from gpu_brkga.formats.tables.titles import words_of

PICKUP, DELIVERY = "pickup", "delivery"
_TASKS = {
    **dict.fromkeys(
        (
            *("pickup", "pickups", "collection", "collect", "backhaul", "abholung", "recogida"),
            *("ritiro", "recoleccion", "enlevement", "ramassage", "collecte", "coleta", "recolha"),
            "ophalen",
        ),
        PICKUP,
    ),
    **dict.fromkeys(
        (
            *("delivery", "deliveries", "deliver", "dropoff", "drop", "linehaul", "lieferung"),
            *("entrega", "livraison", "consegna", "levering"),
        ),
        DELIVERY,
    ),
}
# A "P" might be a private customer, so initials count only where there are deliveries too.
_INITIALS = {"p": PICKUP, "pu": PICKUP, "d": DELIVERY, "do": DELIVERY, "del": DELIVERY}
# Among nothing but tasks, one of these is where the vehicles start.
_ORIGINS = {"station", "origin", "start", "base", "yard", "source"}


def _plain(text: str) -> str:
    return "".join(
        word for word in words_of(text) if word not in ("only", "parcel", "order", "job")
    )


def tasks_in(types: Sequence[str]) -> dict[str, str]:
    """Return PICKUP or DELIVERY for each value that names one."""
    plain = {text: _plain(text) for text in set(types)}
    tasks = {
        text: task
        for text, word in plain.items()
        if (task := _TASKS.get(word) or _INITIALS.get(word))
    }
    if DELIVERY in tasks.values() and (
        PICKUP in tasks.values() or any(plain[text] in _TASKS for text in tasks)
    ):
        return tasks
    return {text: task for text, task in tasks.items() if plain[text] in _TASKS}


def origin_in(types: Sequence[str]) -> list[int]:
    """Return the rows of a type such as "Station", if all the others are deliveries or pickups."""
    tasks = tasks_in(types)
    others = {text for text in set(types) if text and text not in tasks}
    if not (tasks and others and all(_plain(text) in _ORIGINS for text in others)):
        return []
    return [at for at, text in enumerate(types) if text in others]


def unknown_type(types: Sequence[str]) -> str | None:
    """Return a value that may be another task: any beside known ones, or a pickup's initial."""
    tasks = tasks_in(types)
    for text in dict.fromkeys(types):
        word = _plain(text)
        is_plain = word in ("", "customer", "stop", "truck", "drone") or text in tasks
        if not is_plain and (tasks or _INITIALS.get(word) == PICKUP):
            return text
    return None
