"""The directives that raise an error as they load, going by their text."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import Call, NormalClause, conjuncts
from plint.analysis.program.program import Program
from plint.grammar.clauses import Clause
from plint.grammar.operators import SPECIFIERS
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, Number, Variable
from plint.grammar.terms import CONS
from plint.project.declarations import unqualified
from plint.project.findings import Edit, Finding, Fix, Place
from plint.project.loaded import Found
from plint.project.outline import Kind

_TAKE_INDICATORS = frozenset({"dynamic", "discontiguous", "multifile", "thread_local", "export", "module_transparent"})
_TAKE_IMPORTS = frozenset({"use_module", "reexport", "autoload"})
_META_SPECIFIERS = frozenset({":", "^", "//", "?", "+", "-", "*", "++", "--"})
_MOMENTS = frozenset({"now", "after_load", "prepare_state", "restore_state", "restore", "program", "main"})
_HIGHEST_PRIORITY = 1200


def invalid_directives(program: Program) -> Iterator[Finding]:
    for parsed in program.files.values():
        yield from _unbalanced_conditions(parsed.clauses)
    loadings = program.inventory.loadings
    # Another system's emulation changes what these directives take.
    if any(each.load.goal.name == "expects_dialect" for each in loadings):
        return
    for clause in program.clauses:
        if clause.kind is Kind.DIRECTIVE and not clause.conditional:
            yield from program.fact(_invalid_goals, clause)
    for source, load, loaded, _, conditional in loadings if program.dialect.profile.has_swi_library else ():
        is_plain = loaded.found is Found.PART and (part := program.files.get(loaded.path or "")) and part.clauses
        if load.goal.name in _TAKE_IMPORTS and is_plain and not (conditional or load.optional):
            name = Place(source.path, load.goal.name_start, load.goal.name_end, source)
            fixes = (Fix("write ensure_loaded", (Edit(name, "ensure_loaded"),)),) if len(load.goal.args) == 1 else ()
            message = f"{load.specification} has no module header, so {load.goal.name}/{len(load.goal.args)} raises"
            yield Finding(Place.of(source, load.node), message, fixes)


def _invalid_goals(program: Program, clause: NormalClause) -> list[Finding]:
    goals = [each for each in conjuncts(clause.body) if type(each) is Call and (each.builtin or each.name == "module")]
    return [finding for goal in goals for finding in _invalid_goal(program, clause, goal)]


def _unbalanced_conditions(clauses: tuple[Clause, ...]) -> Iterator[Finding]:
    opened: list[Place] = []
    for clause in [each for each in clauses if each.text[0] == ":" and ("if" in each.text or "else" in each.text)]:
        match clause.term:
            case Compound(":-", (Compound("if", (_,)) as goal,)):
                opened.append(Place(clause.path, goal.name_start, goal.name_end, clause))
            case Compound(":-", (Compound("elif", (_,)) | Atom("else" | "endif") as goal,)):
                if not opened:
                    yield Finding(Place.of(clause, goal), f"this :- {goal.name} has no :- if before it")
                elif goal.name == "endif":
                    opened.pop()
            case None if clause.text[2:].lstrip().startswith(("if", "endif")):
                return
    for place in opened:
        yield Finding(place, "this :- if has no :- endif")


def _invalid_goal(program: Program, clause: NormalClause, goal: Call) -> Iterator[Finding]:
    source = clause.source
    match goal:
        case Call("module", (_, exports, *_)):
            yield from _malformed(program, source, exports, has_operators=True)
            yield from _late_header(program, clause, goal)
        case Call(name, (named,)) if name in _TAKE_INDICATORS:
            yield from _malformed(program, source, named)
        case Call(name, (_, Compound(cell) as imports)) if name in _TAKE_IMPORTS and cell == CONS:
            yield from _malformed(program, source, imports, has_operators=True)
        case Call("dynamic", (Compound("/" | "//"), Compound("/" | "//"))):
            yield Finding(Place.of(source, goal.node), "dynamic/2 takes a list and options: write dynamic a/1, b/2")
        case Call("meta_predicate", (heads,)) if program.dialect.profile.has_swi_library:
            yield from _wrong_specifiers(source, heads)
        case Call("op", (Number(priority) as node, _, _)) if not 0 <= priority <= _HIGHEST_PRIORITY:
            yield Finding(Place.of(source, node), f"the priority of an operator is from 0 to {_HIGHEST_PRIORITY}")
        case Call("op", (_, Atom(kind) as node, _)) if kind not in SPECIFIERS:
            yield Finding(Place.of(source, node), f"{kind} is no type of operator: {', '.join(sorted(SPECIFIERS))}")
        case Call("initialization", (_, Atom(moment) as node)) if moment not in _MOMENTS:
            yield Finding(Place.of(source, node), f"initialization/2 takes now, after_load or main, not {moment}")


def _items(node: Node) -> Iterator[Node]:
    """The parts of a conjunction or list of predicate indicators, without their modules and options."""
    pending = [node]
    while pending:
        match node := unqualified(pending.pop())[1]:
            case Compound(name, (first, rest)) if name in (",", CONS):
                pending += [rest, first]
            case Compound("as", (named, _)):
                pending.append(named)
            case EmptyList() | Variable() | Atom("[]") | Compound(":", (Variable(), _)):
                pass
            case _:
                yield node


def _malformed(program: Program, source: Clause, listed: Node, has_operators: bool = False) -> Iterator[Finding]:
    for item in _items(listed):
        name: str | None = None
        match item:
            case Compound("op", (_, _, _)) if has_operators:
                continue
            case Compound("/" | "//", (named, Number(int()) | Variable())):
                if not isinstance(unqualified(named)[1], Number):
                    continue
            case Compound("/" | "//", (Atom() as named, _)):
                name = named.name
            case Atom() | Compound():
                name = item.name
        place, written = Place.of(source, item), source.source(item)[:60]
        own = [each for each in program.predicates if each.name == name and each.clauses]
        arity = len(item.args) if type(item) is Compound and item.name == name else None
        meant = str(own[0]) if len(own) == 1 else f"{name}/{arity}" if arity and name and name.isidentifier() else None
        fixes = (Fix(f"write {meant}", (Edit(place, meant),)),) if meant else ()
        yield Finding(place, f"{written} is no predicate indicator; write {meant or 'Name/Arity'}", fixes)


def _wrong_specifiers(source: Clause, heads: Node) -> Iterator[Finding]:
    for head in _items(heads):
        for argument in head.args if type(head) is Compound else ():
            is_count = type(argument) is Number and argument.value in range(10)
            if not (is_count or (type(argument) is Atom and argument.name in _META_SPECIFIERS)):
                message = f"{source.source(argument)[:60]} is no meta-argument specifier: 0 to 9, :, ^, //, ?, + or -"
                yield Finding(Place.of(source, argument), message)
                break


def _late_header(program: Program, header: NormalClause, goal: Call) -> Iterator[Finding]:
    if not program.dialect.profile.has_swi_library or header.source.path != program.root:
        return
    for clause in program.clauses:
        if clause is header:
            return
        names = [call.name for call in clause.calls[:1]]
        if not clause.conditional and names not in (["encoding"], ["expects_dialect"]):
            yield Finding(Place.of(header.source, goal.node), "a module header must be the first term of its file")
            return
