"""How a predicate or a Soufflé name is called, and what its author says of it: for hover, completion and signatures."""

from __future__ import annotations

import re
from typing import NamedTuple

from plint.analysis.program.pldoc import documentation
from plint.analysis.program.program import PrologFrontEnd
from plint.datalog.souffle.symbols import Symbol
from plint.engine.systems import Builtin, system_of
from plint.grammar.clauses import Clause
from plint.grammar.dialects import Dialect
from plint.grammar.syntax import Compound, Variable
from plint.ide.documentation import as_markdown
from plint.ide.entities import Entity
from plint.ide.heads import Head, heads_in
from plint.project.front_end import SourceProgram
from plint.project.installation import library_file
from plint.project.workspace import Workspace

_CLAUSES_THAT_LEND_NAMES = 10
_PARAMETER_NAME = re.compile(r"[^\W\d]\w*")


class Description(NamedTuple):
    # As they are documented, with any mode and type. A nonterminal's hidden two are left out.
    parameters: tuple[str, ...]
    nonterminal: bool = False
    # Its `%!` lines.
    modes: tuple[str, ...] = ()
    # Markdown.
    text: str = ""

    @property
    def names(self) -> tuple[str, ...]:
        found = map(_PARAMETER_NAME.search, self.parameters)
        return tuple(name[0] if name else f"Arg{number}" for number, name in enumerate(found, 1))

    def signature(self, name: str) -> str:
        return name + (f"({', '.join(self.parameters)})" if self.parameters else "") + "//" * self.nonterminal


def describe(workspace: Workspace, entity: Entity) -> Description:
    if entity.builtin:
        return _from_installed_source(workspace, entity, entity.builtin) or describe_builtin(entity.builtin)
    return _from_sources(workspace, entity, entity.homes)


def _from_installed_source(workspace: Workspace, entity: Entity, builtin: Builtin) -> Description | None:
    """A library predicate's PlDoc comment, which is fuller than the table's line, and of the user's own version."""
    system = system_of(Dialect.SWI)
    library = system.library_of_module(builtin.module) or system.library(builtin.library or "")
    is_swi = library is not None and library.export(builtin.name, builtin.arity) == builtin
    file = library_file(library) if is_swi else None
    if file is None or workspace.files.text(file) is None:
        return None
    found = _from_sources(workspace, entity, (file,))
    return found if found.modes and found.text else None


def _from_sources(workspace: Workspace, entity: Entity, homes: tuple[str, ...]) -> Description:
    found = Description(_numbered(entity.arity))
    for home in reversed(homes):
        parsed = workspace.front_end(PrologFrontEnd).parsed(home)
        heads = heads_in(parsed).get((entity.name, entity.arity), [])
        written = documentation(parsed, entity.name, entity.arity, parsed.offsets[heads[0][0]] if heads else None)
        if written.modes:
            parameters = tuple(argument.text for argument in written.modes[0].arguments)
            lines = tuple(mode.text for mode in written.modes)
            return Description(parameters, len(parameters) < entity.arity, lines, as_markdown(written.lines))
        if heads:
            found = Description(_parameter_names(heads), heads[0][1].nonterminal, (), as_markdown(written.lines))
    return found


def describe_builtin(builtin: Builtin) -> Description:
    count = builtin.arity - 2 * builtin.nonterminal
    if signature := builtin.signature:
        parameters = tuple(parameter.sign + parameter.name for parameter in signature.parameters[:count])
        return Description(parameters, builtin.nonterminal, text=signature.summary)
    is_documented = builtin.modes is not None and len(builtin.modes) == count
    return Description(builtin.modes if builtin.modes and is_documented else _numbered(count), builtin.nonterminal)


def describe_symbol(program: SourceProgram, symbol: Symbol) -> Description:
    parsed, clause = program.files[symbol.place.path], symbol.place.clause
    written = documentation(parsed, symbol.name, len(symbol.columns), parsed.offsets.get(clause) if clause else None)
    return Description(
        tuple(f"{name}: {kind}" if name else kind for name, kind in symbol.columns), text=as_markdown(written.lines)
    )


def _numbered(count: int) -> tuple[str, ...]:
    return tuple(f"Arg{number}" for number in range(1, count + 1))


def _parameter_names(heads: list[tuple[Clause, Head]]) -> tuple[str, ...]:
    """For each argument, a variable that some clause has there."""
    rows = [head.node.args if isinstance(head.node, Compound) else () for _, head in heads[:_CLAUSES_THAT_LEND_NAMES]]
    names: list[str] = []
    for number, column in enumerate(zip(*rows, strict=False), 1):
        offered = [argument.name.lstrip("_") for argument in column if isinstance(argument, Variable)]
        names.append(next((name for name in offered if name and name not in names), f"Arg{number}"))
    return tuple(names)
