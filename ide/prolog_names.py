"""What the names in a file of Prolog or textbook Datalog stand for."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import NormalClause, name_place
from plint.analysis.program.inline_queries import InlineQuery
from plint.analysis.program.program import Program
from plint.grammar.clauses import ParsedFile
from plint.grammar.syntax import Atom, Compound, Node, Notation, subterms
from plint.ide.entities import PLAIN, Entity, Kind, Occurrence, Role, Trait
from plint.ide.spans import Span, clauses_between
from plint.project import outline
from plint.project.declarations import LOADERS, Indicator, indicators
from plint.project.names import Key, Origin, Target

_OPERATOR_NOTATIONS = (Notation.PREFIX, Notation.INFIX, Notation.POSTFIX)
# The name's node, what it means, why it stands there, and whether it names a nonterminal.
_Named = tuple[Node, Target, Role, bool]


def in_clauses(program: Program, parsed: ParsedFile, start: int, end: int, name: str | None) -> Iterator[Occurrence]:
    for offset, source in clauses_between(parsed, start, end):
        if clause := program.normal(source):
            for named in _names(program, clause, name):
                yield _occurrence(program, parsed.path, offset, clause, named)


def in_query(program: Program, parsed: ParsedFile, query: InlineQuery) -> Iterator[Occurrence]:
    if query.clause and query.clause.term:
        clause = program.query(query.clause, parsed.path)
        for named in _names(program, clause, None):
            yield _occurrence(program, parsed.path, query.goal_start, clause, named)


def entity_of(program: Program, target: Target) -> Entity:
    known = program.derived(_entities)
    if target.key not in known:
        module, name, arity = target.key
        known[target.key] = Entity(Kind.PREDICATE, name, arity, module, *_standing(program, target), target.builtin)
    return known[target.key]


def meanings(program: Program, module: str, name: str) -> list[Target]:
    """What a name means in a module, at each arity at which it means anything."""
    arities = {predicate.arity for predicate in program.predicates if predicate.name == name}
    arities.update(program.system.arities.get(name, ()))
    for _, load, loaded, *_ in program.inventory.loadings:
        arities.update(arity for exported, arity in loaded.exported_names() if exported == name)
        arities.update(imported.arity for imported, local in load.imports or () if local == name)
    targets = (program.resolve(module, name, arity) for arity in sorted(arities))
    return [target for target in targets if target.origin is not Origin.UNDEFINED]


def module_files(program: Program) -> dict[str, str]:
    """The file of each of the project's modules that the program imports from."""
    interfaces = [each.loaded.interface for each in program.inventory.loadings if each.loaded.interface]
    return {module: path for interface in interfaces for module, path in interface.paths.items()}


def _names(program: Program, clause: NormalClause, name: str | None) -> Iterator[_Named]:
    if clause.key and clause.head and name in (None, clause.key.name):
        yield clause.head, Target(clause.key, Origin.PROGRAM), Role.DEFINITION, clause.kind is outline.Kind.GRAMMAR
    for call in clause.calls:
        if (name is None or call.key.name == name) and not call.synthetic:
            yield call.node, call.target, Role.CALL, call.nonterminal
    for node, target, _, nonterminal in clause.mentions:
        if name in (None, target.key.name):
            yield node, target, Role.MENTION, nonterminal
    if clause.kind is outline.Kind.DIRECTIVE or f"{clause.module}:" in clause.source.text:
        for found in _named_in_data(clause):
            if name in (None, found.name):
                target = program.resolve(found.module or clause.module, found.name, found.arity)
                if target.origin is Origin.PROGRAM:
                    yield found.node, target, Role.MENTION, found.nonterminal
    if clause.key is None and "except" in clause.source.text:
        for source, load, loaded, *_ in program.inventory.loadings:
            for left_out, _ in load.imports or () if source is clause.source and load.excepting else ():
                if name in (None, left_out.name) and (exported := loaded.export(left_out.name, left_out.arity)):
                    yield left_out.node, exported, Role.MENTION, left_out.nonterminal


def _named_in_data(clause: NormalClause) -> Iterator[Indicator]:
    """What can only mean a predicate, though nothing here calls it: in a library's directive, or behind its module."""
    is_directive = clause.kind is outline.Kind.DIRECTIVE
    # A load names the predicates of another module.
    if is_directive and any(call.name in LOADERS for call in clause.calls):
        return
    known = {clause.head, *(call.node for call in clause.calls), *(mention.node for mention in clause.mentions)}
    for node in subterms(clause.source.term) if clause.source.term else ():
        match node:
            case Compound("/" | "//", (_, _)) if is_directive:
                named = indicators(node, heads=False)
            case Compound(directive, (heads,)) if is_directive and directive.endswith("_meta"):
                named = indicators(heads)
            case Compound(":", (Atom(clause.module), Compound())):
                named = indicators(node)
            case _:
                continue
        yield from (found for found in named if found.node not in known)


def _occurrence(program: Program, path: str, offset: int, clause: NormalClause, named: _Named) -> Occurrence:
    node, target, role, nonterminal = named
    place = name_place(clause.source, node)
    return Occurrence(
        Span(path, offset + place.start, offset + place.end),
        entity_of(program, target),
        role,
        literal=getattr(node, "name", None) == target.key.name,
        nonterminal=nonterminal,
        is_operator=isinstance(node, Compound) and node.notation in _OPERATOR_NOTATIONS,
    )


def _entities(program: Program) -> dict[Key, Entity]:
    return {}


def _standing(program: Program, target: Target) -> tuple[tuple[str, ...], Trait]:
    module = target.key.module
    if target.builtin:
        return (), Trait.BUILT_IN
    if target.origin is Origin.IMPORTED:
        home = program.derived(module_files).get(module)
        return (home,) if home else (), PLAIN
    predicate = program.predicate(target.key)
    if predicate is None:
        is_known = program.may_define_more(module) or program.configuration.knows(*target.key[1:])
        return tuple(program.files), PLAIN if is_known else Trait.UNDEFINED
    homes = [clause.source.path for clause in predicate.clauses] or list(program.files)
    homes += [program.root] * (module == program.module)
    return tuple(dict.fromkeys(homes)), Trait.DYNAMIC if predicate.dynamic else PLAIN
