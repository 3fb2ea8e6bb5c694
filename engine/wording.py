"""Error terms, in words."""

from __future__ import annotations

from typing import Any, Final

from plint.engine.copying import copy_term, term_variables
from plint.engine.modules import current_database
from plint.engine.run import current_run
from plint.grammar.terms import String, Term
from plint.grammar.writer import TooLong, WriteOptions, write_term

_LONGEST_TERM: Final = 120
_EVALUATION_ERRORS: Final = {
    "zero_divisor": "division by zero",
    "undefined": "the result is undefined",
    "float_overflow": "the result is too large for a float",
}
_TYPES: Final = {"callable": "a goal", "not_less_than_zero": "a number that is not negative", "atomic": "a constant"}


def brief(term: Term) -> str:
    """Short enough for one line, with `_` for each variable."""
    names = dict.fromkeys(term_variables(term), "_")
    options = WriteOptions(
        quoted=True, spaced=True, operators=current_run().operators, names=names, max_length=_LONGEST_TERM
    )
    try:
        return write_term(term, options)
    except TooLong as long:
        return long.beginning[:_LONGEST_TERM] + "…"


def describe_error(ball: Term) -> str:
    match copy_term(ball, attributes=False):
        case ["error", formal, context] if (words := _describe_formal(formal)) is not None:
            match context, formal:
                case _, ["existence_error", "procedure" | "matching_rule", _]:
                    return words
                case ["context", [":", _, ["/", str(name), int(arity)]] | ["/", str(name), int(arity)], _], _:
                    return f"{brief(['/', name, arity]) if not name[:1].isalpha() else f'{name}/{arity}'}: {words}"
            return words
    return f"uncaught exception {brief(ball)}"


def _describe_formal(formal: Any) -> str | None:
    match formal:
        case "instantiation_error":
            return "an argument is still unbound"
        case ["uninstantiation_error", culprit]:
            return f"expected an unbound variable, found {brief(culprit)}"
        case ["type_error", "evaluable", culprit]:
            return f"{brief(culprit)} is not an arithmetic function"
        case ["type_error", expected, culprit]:
            return f"expected {_kind(expected)}, found {brief(culprit)}"
        case ["domain_error", domain, culprit]:
            return f"expected {_kind(domain)}, found {brief(culprit)}"
        case ["existence_error", "procedure", culprit]:
            return f"unknown predicate {brief(culprit)}{_other_arities(culprit)}"
        case ["existence_error", "matching_rule", goal]:
            return f"no rule matches {brief(goal)}"
        case ["existence_error", kind, culprit, *_]:
            return f"{_spelt(kind)} {brief(culprit)} does not exist"
        case ["permission_error", "modify", "static_procedure", culprit]:
            return f"{brief(culprit)} cannot be changed: it is not dynamic"
        case ["permission_error", action, kind, culprit]:
            return f"no permission to {_spelt(action)} {_spelt(kind)} {brief(culprit)}"
        case ["evaluation_error", str(what)]:
            return _EVALUATION_ERRORS.get(what, _spelt(what))
        case ["representation_error", what]:
            return f"cannot represent this: {_spelt(what)}"
        case ["resource_error", what]:
            return f"not enough {_spelt(what)}"
        case ["syntax_error" | "format" as kind, what, *_]:
            return f"{_spelt(kind)}: {_spelt(what)}"
        case ["occurs_check", _, term]:
            return f"a variable cannot be bound to {brief(term)}, which contains it"
        case ["determinism_error", goal, _, "fail", _]:
            return f"{brief(goal)} should succeed once, but fails"
    return None


def _spelt(term: Term) -> str:
    return term.text if type(term) is String else term.replace("_", " ") if type(term) is str else brief(term)


def _kind(expected: Term) -> str:
    if type(expected) is not str:
        return brief(expected)
    return _TYPES.get(expected) or ("an " if expected[:1] in "aeiou" else "a ") + _spelt(expected)


def _other_arities(culprit: Any) -> str:
    match culprit:
        case ["/", str(name), _] | [":", _, ["/", str(name), _]]:
            arities = sorted(
                {found.arity for found in current_database().predicates() if found.name == name and found.clauses.live}
            )
            if arities:
                return " (there is " + ", ".join(brief(["/", name, arity]) for arity in arities) + ")"
    return ""
