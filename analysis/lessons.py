"""Names the mistakes that newcomers make, where a rule's own words would describe only their effect."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from plint.analysis.program.goals import Call, NormalClause
from plint.analysis.program.program import Program
from plint.grammar.matching import DICT_FUNCTION, symbol
from plint.grammar.syntax import Atom, Compound, Node, Text, subterms
from plint.project.findings import Edit, Fix, Place, Severity
from plint.project.names import Origin, indicator

WRITERS = frozenset({"write", "writeln", "print", "writeq"})


class Lesson(NamedTuple):
    message: str
    fixes: tuple[Fix, ...] = ()
    # None for the rule's own.
    severity: Severity | None = None


def of_undefined_calls(program: Program, calls: Sequence[Call], has_near_name: bool) -> Lesson | None:
    """For the calls of one undefined name."""
    call = calls[0]
    visible = len(call.args) - 2 * call.nonterminal
    if symbol(call.node) == DICT_FUNCTION:
        return _dict_as_goal(call)
    if call.nonterminal:
        if program.resolve(call.module, call.name, visible).origin is not Origin.UNDEFINED:
            message = f"{indicator(call.name, visible)} is an ordinary goal, which needs braces in a grammar rule"
            return Lesson(message, _rewriting("put the goal in braces", calls, "{{ {} }}"))
        if visible == 0 and not has_near_name and not any(each.name == call.name for each in program.predicates):
            word = call.source.source(call.node)
            message = f"{call} is not defined; a word that is to be matched stands in a list: [{word}]"
            return Lesson(message, _rewriting(f"write [{word}]", calls, "[{}]"))
        return None
    for hidden in (1, 2):
        rule = program.predicate(call.key._replace(arity=visible + hidden))
        if rule is not None and rule.nonterminal:
            return _needs_phrase(calls, str(rule), has_list=hidden == 1)
    return None


def _rewriting(title: str, calls: Sequence[Call], template: str) -> tuple[Fix, ...]:
    written = [call for call in calls if call.within is None and call.nonterminal]
    edits = tuple(Edit(call.place, template.format(call.source.source(call.node))) for call in written)
    return (Fix(title, edits),) if edits else ()


def _needs_phrase(calls: Sequence[Call], rule: str, has_list: bool) -> Lesson:
    def with_phrase(call: Call) -> str:
        node, text = call.node, call.source.text
        written = [text[slice(*call.source.outer_span(each))] for each in node.args] if type(node) is Compound else []
        name = text[node.name_start : node.name_end] if type(node) is Compound else call.source.source(node)
        arguments, words = (written[:-1], written[-1]) if has_list and written else (written, "List")
        nonterminal = f"{name}({', '.join(arguments)})" if arguments else name
        return f"phrase({nonterminal}, {words})"

    direct = [call for call in calls if len(getattr(call.node, "args", ())) == len(call.args)]
    message = f"{rule} is a grammar rule, which is called through phrase/2"
    if not direct:
        return Lesson(message)
    fix = Fix("call it through phrase/2", tuple(Edit(call.place, with_phrase(call)) for call in direct))
    return Lesson(f"{message}: {with_phrase(direct[0])}", (fix,) if has_list else ())


def _dict_as_goal(call: Call) -> Lesson:
    text, taken = call.source.source(call.node), {variable.name for variable in call.source.variables}
    name = next(name for number in range(len(taken) + 1) if (name := f"Value{number or ''}") not in taken)
    fixes = (Fix(f"bind the value to {name}", (Edit(call.place, f"{name} = {text}"),)),)
    message = f"{' '.join(text.split())[:40]} gives a value, which is then called as a goal"
    if type(call.node) is Compound and symbol(call.node.args[1]) in (("put", 1), ("put", 2)):
        return Lesson(f"{message}; a dict is never changed in place, so bind the new one", fixes)
    # A field may well hold a goal.
    return Lesson(message, fixes, Severity.INFO)


def of_failing_call(program: Program, clause: NormalClause, call: Call) -> Lesson | None:
    """For a call that matches no clause: `grand(x, z) :- parent(x, y), ...`, whose variables lack their capitals."""
    if clause.source.term is None or clause.key is None:
        return None
    goals = [each.args for each in clause.calls if not each.synthetic]
    atoms = [each for arguments in (clause.args, *goals) for each in arguments if _is_word(clause, each)]
    known = program.derived(_constants)
    names = [atom.name for atom in atoms if type(atom) is Atom]
    suspects = [name for name in dict.fromkeys(names) if names.count(name) > 1 and name not in known]
    variables = {variable.name for variable in clause.source.variables}
    asked = [each.name for each in call.args if type(each) is Atom and each.name in suspects]
    # In a clause that has real variables, only a name as short as theirs usually are is taken for one.
    if not asked or (variables - {"_"} and len(asked[0]) > 2) or variables & {name.capitalize() for name in suspects}:
        return None
    edits = tuple(
        Edit(Place.of(clause.source, node), node.name.capitalize())
        for node in subterms(clause.source.term)
        if type(node) is Atom and node.name in suspects
    )
    message = f"{asked[0]} is a constant, which no clause of {call} has; a variable starts with a capital letter"
    return Lesson(message, (Fix(f"write {', '.join(name.capitalize() for name in suspects)}", edits),))


def _is_word(clause: NormalClause, node: Node) -> bool:
    return (
        type(node) is Atom
        and node.name.isalnum()
        and node.name[0].islower()
        and clause.source.source(node) == node.name
    )


def _constants(program: Program) -> set[str]:
    """The atoms that facts have as arguments."""
    facts = (clause for clause in program.clauses if clause.key is not None and not clause.calls)
    return {argument.name for clause in facts for argument in clause.args if type(argument) is Atom}


def of_writing_two_terms(call: Call) -> Lesson | None:
    """For `write("Hi ", Name)`, whose first argument is taken for a stream."""
    if call.builtin is None or call.name not in WRITERS or len(call.args) != 2 or type(call.node) is not Compound:
        return None
    first = call.args[0]
    if not (type(first) is Text or (type(first) is Atom and " " in first.name)) or len(call.node.args) != 2:
        return None
    one, other = (call.source.text[slice(*call.source.outer_span(each))] for each in call.args)
    message = f"the first argument of {call} is a stream, not text; write each term with a goal of its own"
    goals = f"write({one}), {call.name}({other})"
    return Lesson(
        message, (Fix("write them one by one", (Edit(call.place, goals if call.within is None else f"({goals})"),)),)
    )
