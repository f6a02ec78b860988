"""Tells from a column's cells, in any language of its title, whether they may change a problem.

A title only settles what cells cannot: 12 may be pallets or a house number, and a date may be that
of the delivery or of the order.
"""

import re
from collections.abc import Callable, Sequence
from itertools import islice, pairwise

from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.formats.tables.titles import folded, unit_in, words_of
from gpu_brkga.model.problem.units import KILOGRAMS, SECONDS

WEIGHTS, WEIGHT_UNITS, QUANTITIES = "weights", "units of weight", "quantities"
# A column is judged by this many of its different cells.
_SAMPLE = 200


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Cells, without case, accents, spaces or hyphens. One of these in a column is enough.
_TELLING_WORDS = _set(
    "pickup pickups collection collect return returns backhaul abholung retoure recogida "
    "recoleccion enlevement ramassage collecte ritiro coleta recolha ophalen retour "
    "cancelled canceled storniert annule annulee cancelado urgent urgente dringend asap "
    "frozen chilled refrigerated hazmat"
)
_WEEKDAYS = _set(
    "monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs "
    "fri sat sun montag dienstag mittwoch donnerstag freitag samstag sonntag mo di mi do fr sa so "
    "lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves viernes "
    "sabado domingo segunda terca quarta quinta sexta feira lunedi martedi mercoledi giovedi "
    "venerdi sabato domenica maandag dinsdag woensdag donderdag vrijdag zaterdag zondag "
    "tu we th su today tomorrow"
)
_PARTS_OF_DAY = _set(
    "am pm morning afternoon evening night noon vormittag vormittags nachmittag nachmittags "
    "abends matin apresmidi soir manana tarde noche manha noite mattina pomeriggio ochtend middag"
)
# Words of titles. These name free text, contacts and money, which change no plan.
_REMARKS = _set(
    "note notes comment comments remark remarks instruction instructions description message "
    "bemerkung notiz nota notas observaciones observacoes commentaire opmerking "
    "phone telephone mobile tel fax email telefon telefono telefone "
    "price subtotal tax taxes vat discount fee fees tip paid payment balance refund refunded cod "
    "cost costs value revenue eur usd gbp preis betrag precio importe prix montant preco valor"
)
# These name numbers that are no amounts, unless a word of the next set is beside them.
_LABELS = _set(
    "id ids no nr num number code ref reference key index row line sku ean barcode account "
    "order invoice tracking total amount shipping rating score year age version "
    "address street house building floor level apartment apt flat suite door zip zipcode postcode "
    "postal plz cp cep cap hausnummer nummer numero huisnummer etage piso zone region district "
    "lat lon lng latitude longitude x y z altitude elevation accuracy distance km miles"
)
AMOUNTS = _set(
    "qty quantity count items pieces pcs units parcels packages boxes cartons cases pallets "
    "weight load demand volume duration size m3 cbm gewicht poids peso menge anzahl cantidad"
)
# These name when a record was made.
_RECORDS = _set(
    "created creation updated modified ordered order placed booked submitted received registered "
    "invoice invoiced purchase purchased exported printed confirmed processed birth birthday dob "
    "since last erstellt bestelldatum bestellt creacion creado pedido commande"
)
_PROMISES = _set("delivery deliver due ship requested promised lieferdatum entrega livraison")
# Beside a telling word, these add nothing.
_FILLERS = _set("only and delivery order parcel goods job task stop from customer")
_DELIVERIES = _set("delivery deliver dropoff drop")

_NUMBER = r"\d+(?:[.,]\d+)?"
_CLOCK = r"(?<![\d:])[0-2]?\d(?::[0-5]\d|h[0-5]\d|(?:\.[0-5]\d)? ?(?:[ap]\.?m\b|uhr))"
_HOUR = r"(?:[01]?\d|2[0-4])(?:\.?(?:00|15|30|45))? ?h?"
_RANGE = re.compile(rf"(?:[^\W\d]+ )?{_HOUR} ?(?:[-\u2013]|[^\W\d]{{1,5}} ) ?{_HOUR}")
_BARE_TIMES = re.compile(rf"{_CLOCK}(?: ?[-\u2013] ?{_CLOCK})?")
_DATE = re.compile(
    r"\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d{4}|\d\d)(?!\d)"
    r"|(?:\d\d?[-. ]{1,2})?(?:jan|feb|mar|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
    r"[-. ]{1,2}(?:\d\d?(?:st|nd|rd|th)?, )?\d{2,4}(?!\d)"
)
_DURATION = re.compile(
    rf"(?:{_NUMBER} ?(?:{'|'.join(SECONDS)}|minut[a-z]*|std|stunden?|horas?)\.? ?){{1,3}}"
    r"|pt(?:\d+[hms]){1,3}"
)
_WEIGHT = re.compile(rf"{_NUMBER} ?(?:{'|'.join(KILOGRAMS)}|kilos?|tons?)\.?")
_COUNT = re.compile(
    rf"{_NUMBER} ?(?:x|l|m3|cbm|litres?|liters?|pcs|stk|(?:pallet|parcel|package|carton|crate|case"
    r"|piece|item|unit|bag)s?|box(?:es)?)\.?"
)


def is_remark(title: str) -> bool:
    """Whether a title names notes, contacts or money."""
    return bool(_REMARKS & set(words_of(title)))


def contents_of(title: str, cells: Sequence[str]) -> tuple[str, str] | None:
    """Return what a column seems to hold, and a cell that shows it, if it may change a problem."""
    distinct = [cell for cell in dict.fromkeys(cells) if len(cell) <= 80 and cell.strip("-")]
    if not distinct:
        return None
    if is_remark(title):
        return _contents_of_remarks(distinct) if all(len(cell) <= 80 for cell in cells) else None
    if word := telling_word(distinct):
        return "words", word
    sample = {folded(cell): cell for cell in islice(distinct, _SAMPLE)}
    texts, words = list(sample), set(words_of(title))
    numbered = any(word.endswith(("nr", "nummer")) for word in words)
    is_label = bool((words & _LABELS or numbered) and not words & AMOUNTS)
    for kind, fits in _tests_for(title, texts, is_label).items():
        fitting = list(filter(fits, texts))
        if 2 * len(fitting) >= len(texts):
            return kind, sample[fitting[0]]
    kind = _kind_of_words(texts) or ("" if is_label else _kind_of_numbers(title, texts, cells))
    return (kind, distinct[0]) if kind else None


def _contents_of_remarks(distinct: list[str]) -> tuple[str, str] | None:
    """Judge a column of notes, which counts only if every cell is data and none is prose."""
    texts = [folded(cell) for cell in distinct[:_SAMPLE]]
    for kind, pattern in (
        ("clock times", _BARE_TIMES),
        ("durations", _DURATION),
        (WEIGHTS, _WEIGHT),
    ):
        if all(map(pattern.fullmatch, texts)):
            return kind, distinct[0]
    others = [cell for cell in distinct[:_SAMPLE] if "".join(words_of(cell)) not in _DELIVERIES]
    if 0 < len(others) < len(texts) and all(telling_word([cell]) for cell in others):
        return "words", others[0]
    return None


def telling_word(cells: Sequence[str]) -> str | None:
    """Return the first cell that says no more than "pickup", "collect parcel" or the like."""
    distinct = [cell for cell in dict.fromkeys(cells) if len(cell) <= 24 and cell[:1].isalpha()]
    # Pickup and delivery, by their initials.
    if {cell.upper() for cell in distinct} - {"DEPOT"} == {"P", "D"}:
        return "P"
    for cell in distinct[:_SAMPLE]:
        if "".join(word for word in words_of(cell) if word not in _FILLERS) in _TELLING_WORDS:
            return cell
    return None


def _tests_for(title: str, texts: list[str], is_label: bool) -> dict[str, Callable[[str], object]]:
    """Return, for each kind that the column could be, the test that half its cells must pass."""
    tests: dict[str, Callable[[str], object]] = {"durations": _DURATION.fullmatch}
    words = set(words_of(title))
    if not (words & _RECORDS and not words & _PROMISES and any(map(_DATE.search, texts))):
        if not _are_log_times(texts):
            tests["clock times"] = _is_clock_time
        if len({date[0] for text in texts if (date := _DATE.search(text))}) > 1:
            tests["several dates"] = lambda text: _is_date(text) and not _are_log_times([text])
    # A house number may be 12-14, 12 h or 3 g.
    if is_label:
        tests["durations"] = lambda text: _DURATION.fullmatch(text) and text[-2:].isalpha()
        return tests
    return {
        **tests,
        "ranges of hours": _RANGE.fullmatch,
        WEIGHTS: _WEIGHT.fullmatch,
        QUANTITIES: _COUNT.fullmatch,
    }


def _is_date(text: str) -> bool:
    return bool(_DATE.search(text)) and len(_DATE.sub("", text)) <= 20


def _is_clock_time(text: str) -> bool:
    """Whether a cell has a time of day with a few words at most. A date at midnight has none."""
    rest, dates = _DATE.subn(" ", text)
    if dates and re.fullmatch(r"\s*t?00:00(:00(\.0+)?)?z?", rest):
        return False
    return bool(re.search(_CLOCK, rest)) and len(re.findall(r"[a-z]{3,}", rest)) <= 3


def _are_log_times(texts: list[str]) -> bool:
    """Whether most are dates with times to the second, as a program notes and nobody promises."""
    odd = [text for text in texts if re.search(r"\d:\d\d:(?!00|59)\d\d", text)]
    return 2 * sum(1 for text in odd if _DATE.search(text)) > len(texts)


def _kind_of_words(texts: list[str]) -> str:
    days = [set(words_of(text)) for text in texts]
    if len(texts) > 1 and all(one and one <= _WEEKDAYS for one in days):
        return "several weekdays"
    parts = ["".join(words_of(text)) for text in texts]
    if set(parts) & _PARTS_OF_DAY and set(parts) <= _PARTS_OF_DAY | {"any", "anytime", "allday"}:
        return "parts of the day"
    if all(_WEIGHT.fullmatch(f"1 {part}") or _WEIGHT.fullmatch(f"1 {part}s") for part in parts):
        return WEIGHT_UNITS
    return (
        "units of load"
        if all(len(one) > 1 and _COUNT.fullmatch(f"1 {one}") for one in parts)
        else ""
    )


def _kind_of_numbers(title: str, texts: list[str], cells: Sequence[str]) -> str:
    numbers = [text for text in texts if is_number(text)]
    if 3 * len(numbers) < 2 * len(texts) or all(re.fullmatch(r"0([.,]0*)?", n) for n in numbers):
        return ""
    if unit_in(title, KILOGRAMS):
        return WEIGHTS
    if unit_in(title, SECONDS):
        return "durations"
    # Flags, and one of everything.
    if all(re.fullmatch(r"[01]([.,]0*)?", number) for number in numbers):
        return ""
    if AMOUNTS & set(words_of(title)) or not _are_labels(numbers, cells):
        return QUANTITIES
    return ""


def _are_labels(numbers: list[str], cells: Sequence[str]) -> bool:
    """Whether numbers look like ids, postcodes, phone numbers, coordinates or prices."""
    if any(re.search(r"^[-+]|\d \d|[.,]\d{4}", number) for number in numbers):
        return True
    if all(re.fullmatch(r".*[.,]\d\d", number) for number in numbers):
        return 2 * sum(number.endswith(("49", "95", "99")) for number in numbers) >= len(numbers)
    if not all(number.isascii() and number.isdigit() for number in numbers):
        return False
    # Seconds, grams and times such as 0930 are round, and few ids are.
    if all(number[-1] in "05" for number in numbers):
        return False
    filled = [int(cell) for cell in islice(cells, _SAMPLE) if re.fullmatch("[0-9]{1,20}", cell)]
    counts_rows = len(filled) > 3 and all(b - a == 1 for a, b in pairwise(sorted(filled)))
    return counts_rows or all(len(number) > 3 or number[0] == "0" for number in numbers)
