"""Candidate repairs of a predicate: a clause that is out of place, too many, or missing."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from heapq import nsmallest
from itertools import islice, product
from typing import Final

from plint.analysis.diagnosis.changes import Change, Site, Splice, one_line
from plint.analysis.diagnosis.vocabulary import Sort, Vocabulary
from plint.analysis.witnesses.layout import move_clause_up, remove_clause
from plint.grammar.syntax import Compound, Node, Variable, list_parts
from plint.grammar.terms import CONS

_MOST_NEW_CLAUSES: Final = 600
_MOST_ARGUMENT_LISTS: Final = 30_000
_MOST_CLAUSES_PASSED: Final = 4
_NUMBERED_VARIABLE: Final = re.compile(r"\b[AT]\d+\b")

# A cost, an argument of the head, and that of the recursive call.
_Option = tuple[float, str, str]


def reorderings(sites: Sequence[Site]) -> Iterator[Change]:
    """`sites` are the clauses of one predicate."""
    for position, site in enumerate(sites):
        if len(sites) > 1:
            edit = remove_clause(site.program, site.clause.source)
            yield site.editing(10, None, f"remove the clause for {_head(site)}", [edit])._replace(
                placement=(site, None)
            )
        for first in range(max(position - _MOST_CLAUSES_PASSED, 0), position):
            clauses = tuple(each.clause for each in sites[first : position + 1])
            if edits := move_clause_up(site.program, clauses, 1):
                title = f"put the clause for {_head(site)} above that for {_head(sites[first])}"
                change = site.editing(3.5 + position - first, None, title, edits)
                yield change._replace(placement=(site, sites[first].offset - 0.5))


def _head(site: Site) -> str:
    return one_line(site.text(site.head))


def new_clauses(sites: Sequence[Site], vocabulary: Vocabulary) -> Iterator[Change]:
    first, last = sites[0], sites[-1]
    if type(first.head) is not Compound:
        return
    if first.is_grammar_rule:
        drafts = [(cost, f"{head} --> []") for cost, head in _base_cases(sites, vocabulary)]
    else:
        drafts = [*_base_cases(sites, vocabulary), *_recursive_clauses(sites, vocabulary)]
    known = {one_line(site.clause.source.text) for site in sites}
    has_cuts = any("!" in map(site.text, site.simple_goals) for site in sites)
    for cost, text in nsmallest(_MOST_NEW_CLAUSES, drafts):
        text = _with_plain_names(text)
        is_fact = ":-" not in text and "-->" not in text
        if f"{text}." not in known:
            yield _added(first, cost + 1.5 * (not is_fact), f"{text}.", is_above=True)
            yield _added(last, cost + 1.5 * is_fact, f"{text}.", is_above=False)
        if is_fact:
            yield _added(first, cost + (0.7 if has_cuts else 1.7), f"{text} :- !.", is_above=True)


def _with_plain_names(clause: str) -> str:
    """Variables are numbered by their argument, which is needless where there is only one of a kind."""
    numbered = set(_NUMBERED_VARIABLE.findall(clause))
    letters = [name[0] for name in numbered]
    return _NUMBERED_VARIABLE.sub(lambda found: found[0][0] if letters.count(found[0][0]) == 1 else found[0], clause)


def _added(neighbour: Site, cost: float, clause: str, *, is_above: bool) -> Change:
    parsed = neighbour.program.files[neighbour.path]
    line, column = parsed.lines.position(neighbour.offset)
    before = parsed.lines.line(line)[:column]
    separator = " " if before.strip() else parsed.lines.newline + before
    offset, text = neighbour.offset, clause + separator
    if not is_above:
        offset, text = offset + len(neighbour.clause.source.text), separator + clause
        # A remark on the clause's last line stays with that clause.
        last_line, end = parsed.lines.position(offset)
        if separator != " " and (rest := parsed.lines.line(last_line)[end:]).lstrip().startswith("%"):
            offset += len(rest)
    splices = (Splice(neighbour.path, offset, offset, text),)
    return Change(cost, f"add the clause {clause[:-1]}", neighbour, None, splices, (clause, offset - 0.75))


def _columns(sites: Sequence[Site]) -> list[list[Node]]:
    """For each argument, what the heads have there."""
    heads = [site.head.args for site in sites if type(site.head) is Compound]
    return [list(column) for column in zip(*heads, strict=False)]


def _is_taken_apart(column: list[Node]) -> bool:
    return any(type(node) is Compound and node.name == CONS for node in column)


def _base_cases(sites: Sequence[Site], vocabulary: Vocabulary) -> Iterator[tuple[float, str]]:
    choices: list[list[_Option]] = []
    for position, (column, sort) in enumerate(zip(_columns(sites), vocabulary.argument_sorts(sites[0]), strict=False)):
        options = {"_": 1.0, "X": 0.8, "Y": 1.6}
        if sort is not Sort.NUMBER:
            is_list = sort is Sort.LIST or _is_taken_apart(column)
            patterns = {"[]": 0.2, "[X]": 1.2, "[X|_]": 1.6, "[X|Y]": 1.6, "[_]": 2.0, "[_|Y]": 2.2, "[X,_]": 2.6}
            options |= {text: cost + (0 if is_list else 1.2) for text, cost in patterns.items()}
            options["[[]]"] = 3.0
        if sort is not Sort.LIST:
            options |= {"0": 0.6, "1": 0.9, "2": 3.0} if sort is Sort.NUMBER else {"0": 1.4, "1": 1.8}
            options |= dict.fromkeys(vocabulary.constants_at(sites[0], position), 1.5)
        choices.append([(cost, text, "") for text, cost in options.items()])
    for cost, head, _ in _combinations(sites[0], choices, "XY"):
        yield 5.5 + cost, head


def _recursive_clauses(sites: Sequence[Site], vocabulary: Vocabulary) -> Iterator[tuple[float, str]]:
    """Those that go down a list: each argument is passed on, or loses its first element, or is counted."""
    columns, sorts = _columns(sites), vocabulary.argument_sorts(sites[0])
    choices: list[list[_Option]] = []
    for position, (column, sort) in enumerate(zip(columns, sorts, strict=False), 1):
        options = [(0.3, f"A{position}", f"A{position}"), (1.2, "X", "X")]
        if sort is not Sort.NUMBER:
            rest = f"T{position}"
            extra = 0 if sort is Sort.LIST or any(map(_is_list_pattern, column)) else 1
            options += [(0.4 + extra, f"[X|{rest}]", rest), (0.6 + extra, f"[_|{rest}]", rest)]
            options += [(1.5, rest, f"[X|{rest}]"), (2.0, f"[X,X|{rest}]", f"[X|{rest}]"), (2.0, f"[X,X|{rest}]", rest)]
        if sort is not Sort.LIST:
            options.append((1.2, "N", "M"))
        choices.append(options)
    for cost, head, call in _combinations(sites[0], choices, "X"):
        counters = call.count("M,") + call.count("M)")
        if head != call and not counters:
            yield 7.5 + cost, f"{head} :- {call}"
        elif counters == 1:
            yield 7.5 + cost, f"{head} :- {call}, N is M + 1"
            yield 8 + cost, f"{head} :- N > 0, M is N - 1, {call}"
            yield 8.5 + cost, f"{head} :- M is N + 1, {call}"


def _is_list_pattern(node: Node) -> bool:
    return type(list_parts(node)[1]) is not Variable or _is_taken_apart([node])


def _combinations(site: Site, choices: list[list[_Option]], shared: str) -> Iterator[tuple[float, str, str]]:
    """Heads and recursive calls in which none of the `shared` variables occurs just once, or out of turn."""
    assert type(site.head) is Compound
    name = site.clause.source.text[site.head.name_start : site.head.name_end]
    # The dearest options go first where a predicate has too many arguments to try them all.
    width = max(int(_MOST_ARGUMENT_LISTS ** (1 / max(len(choices), 1))), 2)
    for arguments in islice(product(*(sorted(options)[:width] for options in choices)), _MOST_ARGUMENT_LISTS):
        head, call = ", ".join(each[1] for each in arguments), ", ".join(each[2] for each in arguments)
        counts = [head.count(variable) + call.count(variable) for variable in shared]
        if 1 not in counts and (counts[0] or not any(counts)):
            yield sum(each[0] for each in arguments), f"{name}({head})", f"{name}({call})"
