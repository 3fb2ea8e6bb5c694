"""What is known about a predicate in each of its modes, in the general form that people read and write down."""

from __future__ import annotations

from typing import NamedTuple

from plint.analysis.inference.determinism import determinism
from plint.analysis.inference.documented import contracts
from plint.analysis.inference.guessing import guesses, hazards_below, input_types
from plint.analysis.inference.intent import Basis, intents
from plint.analysis.inference.solver import Inference, infer
from plint.analysis.inference.type_names import general_name, generalised
from plint.analysis.inference.types import ANY, FREE, GROUND, NONVAR, NOTHING, SELF, Pattern, Type, make
from plint.analysis.inference.widening import widen, without_constants
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.engine.systems.signatures import Determinism
from plint.grammar.syntax import Variable
from plint.grammar.writer import quote_atom

_MOST_MODES = 4
_LONGEST_TYPE = 48
_SAY_NOTHING = ("any", "ground", "nonvar", "var", "none")


class Signature(NamedTuple):
    predicate: Predicate
    call: Pattern
    # None if no such call succeeds.
    exit: Pattern | None
    determinism: Determinism

    @property
    def type_names(self) -> list[str]:
        return [general_name(each) for each in self.exit or self.call]


def signatures(program: Program, predicate: Predicate) -> list[Signature]:
    """One for each mode that is asked, documented or called from outside, or else for the likeliest."""
    inference = infer(program)
    every = intents(program, predicate)
    # A guess also tries a relation with all its arguments bound, which tells the reader little.
    known = [each for each in every if each.basis < Basis.GUESSED or FREE in each.root.pattern] or every
    patterns = [each.pattern for each in known if each.caller and each.caller.predicate is not predicate]
    patterns = [each.pattern for each in known if not each.caller and each.basis < Basis.GUESSED] + patterns
    if not patterns:
        guessed = [each.pattern for each in guesses(inference, predicate) if not each.is_doubtful]
        patterns = [each for each in guessed if FREE in each] or guessed
    by_mode: dict[str, Pattern] = {}
    for pattern in patterns:
        mode = "".join(map(_sign, pattern))
        general = [widen(generalised(without_constants(each))) for each in pattern]
        by_mode[mode] = tuple(
            [widen(one | other) for one, other in zip(by_mode.get(mode, general), general, strict=True)]
        )
    return [_signature(inference, predicate, each) for each in list(by_mode.values())[:_MOST_MODES]]


def signature_for(program: Program, predicate: Predicate, modes: str) -> Signature:
    """`+` is a ground term of the type that the clauses use, `-` a fresh variable, and `?` any term."""
    pairs = zip(modes, input_types(program, predicate), strict=True)
    pattern = tuple([used if mode == "+" else FREE if mode == "-" else ANY for mode, used in pairs])
    return _signature(infer(program), predicate, pattern)


def _signature(inference: Inference, predicate: Predicate, pattern: Pattern) -> Signature:
    summary = inference.summary(predicate, pattern)
    if summary.exit is not None:
        # The types that are shown are those it succeeds with, so the count of answers should be about those too.
        pairs = zip(pattern, summary.exit, strict=True)
        pattern = tuple([given & generalised(after) if given.is_ground else given for given, after in pairs])
        summary = inference.summary(predicate, pattern)
    return Signature(predicate, pattern, summary.exit, determinism(inference, summary))


def pldoc_line(program: Program, signature: Signature) -> str:
    """As in `total(+List:list(number), -Sum:number) is det.`, without the `%!`."""
    predicate = signature.predicate
    names, arguments = argument_names(program, signature), []
    for at, (name, type_) in enumerate(zip(names, signature.type_names, strict=False)):
        sign = "++" if _needs_groundness(program, signature, at) else _sign(signature.call[at])
        type_ = type_.replace("list(ground)", "list")
        is_shown = type_ not in _SAY_NOTHING and len(type_) <= _LONGEST_TYPE
        arguments.append(sign + name + (f":{f'({type_})' if _is_union(type_) else type_}" if is_shown else ""))
    head = quote_atom(predicate.name) + (f"({', '.join(arguments)})" if arguments else "")
    return f"{head}{'//' * predicate.nonterminal} is {signature.determinism.value}."


def argument_names(program: Program, signature: Signature) -> list[str]:
    """From the documentation, or the heads, or the types."""
    predicate = signature.predicate
    documented = [each.mode.arguments for each in contracts(program, predicate)]
    names: list[str] = []
    for at in range(predicate.arity - 2 * predicate.nonterminal):
        in_heads = [each.args[at] for each in predicate.clauses[:20]]
        written = [each[at].name for each in documented] + [each.name for each in in_heads if type(each) is Variable]
        type_ = (signature.exit or signature.call)[at]
        stem = "List" if type_.is_list else "N" if type_.is_number else "Arg"
        choices = [*(each.lstrip("_") for each in written), *[stem] * (stem != "Arg"), f"{stem}{at + 1}"]
        names.append(next((each for each in choices if each[:1].isupper() and each not in names), f"A{at + 1}"))
    return names


def _sign(given: Type) -> str:
    return "-" if given is FREE else "+" if given.is_bound and not given.is_open else "?"


def _is_union(name: str) -> bool:
    depth = 0
    for character in name:
        depth += (character in "([") - (character in ")]")
        if character == "|" and not depth:
            return True
    return False


def _needs_groundness(program: Program, signature: Signature, position: int) -> bool:
    """Whether the line would be untrue with PlDoc's `+`, which allows variables inside the argument."""
    predicate, call, _, counted = signature
    loose = NONVAR if call[position] is GROUND else _loosened(call[position])
    if loose.is_ground or not call[position].is_ground:
        return False
    inference = infer(program)
    other = inference.summary(predicate, (*call[:position], loose, *call[position + 1 :]))
    has_new_hazards = hazards_below(other).keys() - hazards_below(inference.summary(predicate, call)).keys()
    return determinism(inference, other) is not counted or bool(has_new_hazards)


def _loosened(type_: Type) -> Type:
    if type_ is GROUND or type_ is SELF or type_ is NOTHING:
        return ANY if type_ is GROUND else type_
    return make(
        type_.kinds, type_.constants, {key: tuple(map(_loosened, parts)) for key, parts in type_.functors.items()}
    )
