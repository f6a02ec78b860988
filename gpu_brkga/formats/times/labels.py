"""Matches the labels in a table of times with the stops."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

from gpu_brkga.errors import InputError, refusal_for
from gpu_brkga.formats.tables.table import Row, Table
from gpu_brkga.formats.tables.titles import folded
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import as_warning

Label = tuple[str, Row]


class Matcher:
    """Matches a table's labels with the stops, and keeps an `account` of how, and `warnings`."""

    def __init__(self, instance: InstanceData) -> None:
        self.size = len(instance.labels)
        self.labels = instance.labels
        self._origin = instance.origin
        self.file_order = list(instance.origin.file_order or range(self.size))
        self.account = "in the order of the stops"
        self.warnings: list[str] = []
        # Ids come before names, as a matrix is most often made from them.
        self._aliases = {**instance.origin.aliases, "label": instance.labels}
        self._kinds = {what: _by_name(names) for what, names in self._aliases.items()}

    def is_stop(self, name: str) -> bool:
        return any(name in names for names in self._kinds.values())

    def nodes(self, table: Table, labels: Sequence[Label]) -> list[int]:
        """Return the labels' nodes. They must all be ids, all names, or all row numbers."""
        texts = [unicodedata.normalize("NFC", text) for text, _ in labels]
        for what, names in self._aliases.items():
            # This alone can place names that repeat.
            if len(texts) == self.size and [texts[at] for at in self.file_order] == list(names):
                self.account = f"matched by {what}"
                return sorted(range(self.size), key=self.file_order.__getitem__)
        found = {
            what: [names.get(text, names.get(folded(text))) for text in texts]
            for what, names in self._kinds_for(set(texts)).items()
        }
        what = min(found, key=lambda what: found[what].count(None))
        if None in found[what]:
            unknown = (one for one, node in zip(labels, found[what], strict=True) if node is None)
            raise refusal_for(str(self._unknown(table, *label)) for label in unknown)
        self.account = f"matched by {what}"
        for title in self._origin.other_keys if what == "position" else ():
            other = found[f"column {title!r}"]
            if None not in other and other != found[what]:
                self.warnings.append(
                    as_warning(
                        f"the labels in {table.name} are taken as positions in the stop list, but "
                        f"may be its {title!r}: if so, give `column={'id=' + title!r}`"
                    )
                )
        return [node for node in found[what] if node is not None]

    def _unknown(self, table: Table, text: str, row: Row) -> InputError:
        repeated = any(list(names).count(text) > 1 for names in self._aliases.values())
        cause = (
            "several stops have that name: use ids" if repeated else "no stop has that id or name"
        )
        return table.error(row, f"unknown label {text!r}: {cause} (see `column='id=TITLE'`)")

    def _kinds_for(self, texts: set[str]) -> dict[str, dict[str, int]]:
        kinds = dict(self._kinds)
        for first in (0, 1):
            places = {str(place + first): node for node, place in enumerate(self.file_order)}
            if places.keys() == texts:
                kinds["position"] = places
        others = self._origin.other_keys.items()
        return {**kinds, **{f"column {title!r}": _by_name(names) for title, names in others}}


def _by_name(names: Sequence[str]) -> dict[str, int]:
    """Return a map from names, exact or without case and accents, to the one node with each."""
    nodes: dict[str, int] = {}
    for forms in ([folded(name) for name in names], names):
        uses = Counter(forms)
        nodes.update({name: node for node, name in enumerate(forms) if name and uses[name] == 1})
    return nodes
