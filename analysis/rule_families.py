"""Recognises a finding that a user has silenced, after a newer plint has renamed or moved it.

A baseline entry or a suppression comment names a rule and a place. A later analysis may report the same cause under a
related rule, at another goal of the predicate, or at the other end of a call. Add a rule to a family here whenever it
takes over findings from another.
"""

from __future__ import annotations

import re
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from plint.analysis.diagnostics import Diagnostic
from plint.grammar.lines import LineIndex

_FAMILIES = (
    "left-recursion cyclic-data no-base-case recursion-before-base overlapping-base-case endless-repeat "
    "unstratified-negation unstratified-aggregate infinite-model non-termination",
    # An unbound counter either raises or never reaches its base case.
    "unbound-arithmetic left-recursion non-termination",
    "unbound-arithmetic floundering-negation constant-test unsafe-variable mode-mismatch",
    "unevaluated-arithmetic not-evaluable impossible-call self-assignment format-mismatch type-mismatch",
    "unevaluated-arithmetic left-recursion non-termination",
    "non-steadfast-cut leaky-catch-all overlapping-base-case unreachable-clause determinism-mismatch",
)
MOVABLE_RULES = frozenset(" ".join(_FAMILIES).split())
# Each of these reports what several older rules did, and points at the same code.
_GENERAL = frozenset({"non-termination", "mode-mismatch", "type-mismatch", "determinism-mismatch"})
# A call that nothing defines is now traced to the directive that fails to provide it.
_CAUSES = {
    "undefined-predicate": ("import-not-exported",),
    "missing-file": ("invalid-directive", "partly-checked"),
}
_CLAUSE_START = re.compile(r"(?:[:?]-\s*)?([^\W\d][\w.]*\w|\w|'[^']*'|\.\w+)")
_FURTHEST_HEAD = 500


class Site(NamedTuple):
    """A line of a program."""

    number: int
    text: str
    # The name that its clause starts with.
    within: str


class Distance(IntEnum):
    SAME_LINE = 0
    SAME_PREDICATE = 1
    # The new finding names the old place among its related ones.
    RELATED_PLACE = 2
    # One place calls the predicate of the other.
    ACROSS_A_CALL = 3


def site_at(lines: LineIndex, number: int) -> Site:
    """`number` counts from 0. Baselines store `within`, so how it is found must not change."""
    above = range(number, max(number - _FURTHEST_HEAD, -1), -1)
    heads = (_CLAUSE_START.match(lines.text, lines.starts[line], lines.starts[line] + 200) for line in above)
    text = "".join(lines.text[lines.starts[number] : lines.starts[number] + 1000].splitlines()[:1])
    return Site(number, text, next((head[1] for head in heads if head), ""))


def sites_of(diagnostic: Diagnostic, lines: LineIndex) -> list[Site]:
    """Its own, then those of its related places in the same file."""
    related = [note.location for note in diagnostic.related if note.location.path == diagnostic.location.path]
    return [site_at(lines, min(place.start.line, len(lines)) - 1) for place in (diagnostic.location, *related)]


@cache
def successors(rule: str) -> frozenset[str]:
    """The rules that may now report, here or nearby, what this one did. Empty if its findings never move."""
    families = [family.split() for family in _FAMILIES]
    return frozenset(_CAUSES.get(rule, ())).union(*(family for family in families if rule in family))


def restates(old_rule: str, new_rule: str) -> bool:
    """Whether a finding of the new rule, beside one of the old rule, is the same hazard in more general words."""
    return old_rule not in _GENERAL and new_rule in _GENERAL and new_rule in successors(old_rule)


def distance(old: Site, sites: list[Site]) -> Distance | None:
    """From the old place to a finding with these sites. None if they have nothing to do with each other."""
    new, *related = sites
    if old.number == new.number:
        return Distance.SAME_LINE
    if old.within == new.within:
        return Distance.SAME_PREDICATE
    if any(site.within == old.within for site in related):
        return Distance.RELATED_PLACE
    if _calls(old, new.within) or _calls(new, old.within):
        return Distance.ACROSS_A_CALL
    return None


def _calls(site: Site, name: str) -> bool:
    return bool(name) and name in site.text and bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", site.text))
