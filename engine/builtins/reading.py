"""Reads terms from text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import new_list, options, spend_text, text_or_number
from plint.engine.builtins.writing import WRITEQ, spell, write_options
from plint.engine.copying import term_variables
from plint.engine.errors import Unsupported, domain_error, error
from plint.engine.registry import anything, atom, builtin
from plint.engine.run import current_run
from plint.engine.standard import term_of
from plint.grammar.reader import read_term
from plint.grammar.syntax import Quoting
from plint.grammar.terms import String, Term, Var
from plint.grammar.tokens import TokenKind, tokenize

_LAYOUT = r"(?:\s+|%[^\n]*|/\*(?s:.*?)\*/)*+"
_POSITION_OPTIONS = ("subterm_positions", "term_position", "comments")


def read(source: str, term: Term, settings: dict[str, Term]) -> bool:
    """Unifies the term with the first in the text, and the options with what they ask about it."""
    for name in _POSITION_OPTIONS:
        if name in settings:
            raise Unsupported(f"the read option {name}")
    spend_text(100 * len(source))
    if re.fullmatch(_LAYOUT, source):
        return unify(term, "end_of_file") and _report("end_of_file", {}, Counter(), settings)
    reading = current_run().read_settings()
    if "double_quotes" in settings:
        reading = replace(reading, double_quotes=_quoting("double_quotes", settings))
    if "back_quotes" in settings:
        reading = replace(reading, back_quotes=_quoting("back_quotes", settings))
    ends = (token.end for token in tokenize(source) if token.kind is TokenKind.END)
    clause = read_term(source[: next(ends, None)], reading)
    if clause.term is None:
        assert clause.problem is not None
        if settings.get("syntax_errors") in ("fail", "quiet"):
            return False
        raise error(["syntax_error", clause.problem.code], ["string", String(source + " . "), clause.problem.start])
    names: dict[str, Var] = {}
    found = term_of(clause.term, source, names)
    return _report(found, names, Counter(variable.name for variable in clause.variables), settings) and unify(
        term, found
    )


def _quoting(option: str, settings: dict[str, Term]) -> Quoting:
    try:
        return Quoting(atom(settings[option]))
    except ValueError:
        raise domain_error(option, settings[option]) from None


def _report(term: Term, names: dict[str, Var], occurrences: Counter[str], settings: dict[str, Term]) -> bool:
    facts: dict[str, Sequence[Term]] = {
        "variables": term_variables(term),
        "variable_names": [["=", name, variable] for name, variable in names.items()],
        "singletons": [["=", name, variable] for name, variable in names.items() if occurrences[name] == 1],
    }
    asked = [name for name in facts if settings.get(name, "warning") != "warning"]
    return all(unify(settings[name], new_list(facts[name])) for name in asked)


@builtin("read_term_from_atom", text_or_number, anything, options)
def read_term_from_atom(source: str, term: Term, settings: dict[str, Term]) -> bool:
    return read(source, term, settings)


@builtin("atom_to_term", text_or_number, anything, anything)
def atom_to_term(source: str, term: Term, bindings: Term) -> bool:
    return read(source, term, {"variable_names": bindings})


@builtin("term_to_atom", anything, anything)
def term_to_atom(term: Term, source: Term) -> bool:
    if isinstance(source, Var):
        return unify(source, spell(term, replace(WRITEQ, numbervars=False, character_escapes=False)))
    return read(text_or_number(source), term, {})


@builtin("term_string", anything, anything)
@builtin("term_string", anything, anything, options)
def term_string(term: Term, source: Term, settings: dict[str, Term] | None = None) -> bool:
    if isinstance(source, Var):
        return unify(
            source,
            String(spell(term, write_options({"quoted": "true", "character_escapes": "false", **(settings or {})}))),
        )
    return read(text_or_number(source), term, settings or {})
