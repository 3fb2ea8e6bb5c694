"""What keeps plint from knowing all the predicates of a module, and which setting would help."""

from __future__ import annotations

import os
from typing import NamedTuple

from plint.analysis.program.inventory import Inventory
from plint.analysis.program.linking import Linked
from plint.grammar.clauses import Clause
from plint.project.declarations import Load
from plint.project.expansions import Names
from plint.project.findings import Place
from plint.project.loaded import Found, Loaded

LIST_THE_NAMES = "list such predicates in known-predicates"


class Gap(NamedTuple):
    cause: str
    advice: str
    # None if the cause is in a file outside the program.
    place: Place | None
    # A file that cannot be seen hardly defines a name that is one slip from a known one. Generated code often does.
    is_import: bool = False
    # The names that it can define, if that much is known.
    names: Names | None = None

    def may_define(self, name: str) -> bool:
        return self.names is None or self.names.has(name)


def gaps_of(inventory: Inventory, linked: Linked, module: str) -> list[Gap]:
    gaps = []
    for source, load, loaded, *_ in linked.namespace.unseen_loads(module):
        if inventory.outside.is_vouched_for(load):
            continue
        # What a module's predicates load while they run is a plug-in or a setting, and not what the module calls.
        if load.specification or inventory.module is None or source.text[0] in ":?" or load.goal.name == "consult":
            gap = load_gap(load, loaded, Place.of(source, load.node))
            gaps.append(gap._replace(names=inventory.outside.names_behind(load, loaded)))
    gaps += [_at(each, "it loads foreign code") for each in inventory.foreign]
    if unexpanded := inventory.unexpanded:
        names = inventory.expander.names_made(inventory.expansions.term_hooks, unexpanded)
        gaps.append(_at(unexpanded[0], "the expansion of a term raises, loops or leaves the sandbox", names))
    for each in linked.not_run:
        names = inventory.expander.names_made((), [each.source])
        gaps.append(_at(each.source, "a directive that defines predicates could not be run", names))
    for entry, load, loaded in inventory.outside.unseen_in_user():
        gap = load_gap(load, loaded, None)
        gaps.append(gap._replace(cause=f"{gap.cause}, and {os.path.basename(entry)} imports it into user"))
    return gaps


def _at(source: Clause, cause: str, names: Names | None = None) -> Gap:
    return Gap(cause, LIST_THE_NAMES, Place(source.path, 0, len(source.text.splitlines()[0]), source), False, names)


def load_gap(load: Load, loaded: Loaded, place: Place | None) -> Gap:
    named = load.specification
    if named is None:
        return Gap("it loads a file whose name is computed", LIST_THE_NAMES, place, True)
    if loaded.interface:
        return Gap(f"{named} exports names that cannot be seen", LIST_THE_NAMES, place, True)
    if loaded.found is Found.MISSING:
        return Gap(f"there is no file {named}", "correct its name", place, True)
    if named.alias in (None, "library"):
        cause = f"{named} is outside the project or cannot be read" if loaded.path else f"{named} is not known"
        return Gap(cause, "add its folder to library-paths", place, True)
    advice = f"give the folder of {named.alias} under [aliases], and in library-paths if it is outside the project"
    return Gap(f"{named} is not found", advice, place, True)
