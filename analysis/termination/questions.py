"""The modes in which a program says that its predicates are used: in `%!` lines, and in the calls that start it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from plint.analysis.inference import types as inferred
from plint.analysis.inference.documented import Contract, contracts
from plint.analysis.inference.intent import Basis, intents
from plint.analysis.program.pldoc import Argument
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.program.unit_tests import is_test
from plint.analysis.termination.modes import Given, Mode
from plint.engine.systems.signatures import Determinism
from plint.engine.systems.types import Base, is_ground


class Question(NamedTuple):
    mode: Mode
    # As in "documented" or "asked by a query".
    origin: str
    # It is documented to have many answers, so it is no fault if they never end.
    may_be_generator: bool = False


def questions(program: Program, predicate: Predicate) -> list[Question]:
    """A call inside the program needs no question of its own, since the proof for its caller covers it."""
    found: dict[tuple[Given, ...], Question] = {}
    for question in (*documented_questions(program, predicate), *_called(program, predicate)):
        found.setdefault(question.mode.given, question)
    return list(found.values())


def documented_questions(program: Program, predicate: Predicate) -> Iterator[Question]:
    for contract in contracts(program, predicate):
        has_many = contract.mode.determinism in (Determinism.MULTI, Determinism.NONDET)
        yield Question(documented_mode(predicate, contract), "documented", has_many)


def documented_mode(predicate: Predicate, contract: Contract) -> Mode:
    """A nonterminal is taken to parse a list."""
    arguments, meta = contract.mode.arguments, predicate.meta or ()
    given = [_by_documentation(each, "".join(meta[at : at + 1])) for at, each in enumerate(arguments)]
    given += [Given.COMPLETE, Given.ANYTHING] * contract.mode.is_nonterminal
    return Mode(predicate, tuple(given), tuple([each.type for each in arguments]))


def _by_documentation(argument: Argument, specifier: str) -> Given:
    sign, type_ = argument.sign, argument.type
    if any(each.isdigit() or each in ("^", "//") for each in (sign, specifier)) or (sign == ":" and not specifier):
        return Given.GOAL
    if sign in ("+", "++") and type_ in (Base.INTEGER, Base.NONNEG):
        return Given.INTEGER if type_ is Base.INTEGER else Given.NATURAL
    if sign == "++" or (sign == "+" and type_ is not None and is_ground(type_)):
        return Given.GROUND
    return Given.COMPLETE if sign in ("+", "!", ":") else Given.FRESH if sign in ("-", "--") else Given.ANYTHING


def _called(program: Program, predicate: Predicate) -> Iterator[Question]:
    for intent in intents(program, predicate):
        is_entry = intent.clause is not None and (intent.caller is None or is_test(intent.clause))
        if is_entry and intent.basis < Basis.DOCUMENTED:
            origin = "called by a test" if intent.caller else intent.reason
            yield Question(inferred_mode(predicate, intent.pattern), origin)


def inferred_mode(predicate: Predicate, pattern: inferred.Pattern) -> Mode:
    return Mode(predicate, tuple(map(_by_inference, pattern)))


def _by_inference(type_: inferred.Type) -> Given:
    if type_.is_ground:
        return Given.INTEGER if type_.is_integer else Given.GROUND
    return Given.LIST if type_.is_list else Given.FRESH if type_.is_free else Given.ANYTHING
