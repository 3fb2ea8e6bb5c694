"""The ways to finish the call that the cursor stands in."""

from __future__ import annotations

from typing import NamedTuple

from plint.analysis.program.workspace import Workspace
from plint.grammar.dialects import Dialect
from plint.ide.cursor import Bracket, Cursor, cursor_at
from plint.ide.descriptions import Description, describe, describe_symbol
from plint.ide.heads import spelt
from plint.ide.prolog_names import entity_of, meanings
from plint.ide.souffle_names import spellings, symbols_of


class Signature(NamedTuple):
    label: str
    parameters: tuple[str, ...]
    # Where they start in the label. A comma and a space stand between them.
    first_parameter: int
    documentation: str


class Signatures(NamedTuple):
    signatures: list[Signature]
    # The first that has room for the argument at the cursor.
    active: int
    argument: int


def signatures_at(workspace: Workspace, path: str, offset: int) -> Signatures | None:
    """The signatures of the innermost call with a known name. In `f(a, g(`, f's are shown if g is data."""
    dialect, cursor = workspace.dialect(path), cursor_at(workspace.parsed(path), offset)
    for bracket in reversed(cursor.brackets if cursor else ()):
        described = _described(workspace, path, cursor, bracket) if cursor and bracket.name else []
        if described := [each for each in described if each.parameters]:
            name = bracket.name if dialect is Dialect.SOUFFLE else spelt(bracket.name or "", dialect)
            found = [
                Signature(each.signature(f"{name}"), each.parameters, len(f"{name}("), each.text) for each in described
            ]
            fitting = (at for at, each in enumerate(found) if bracket.argument < len(each.parameters))
            return Signatures(found, next(fitting, len(found) - 1), bracket.argument)
    return None


def _described(workspace: Workspace, path: str, cursor: Cursor, bracket: Bracket) -> list[Description]:
    if workspace.dialect(path) is Dialect.SOUFFLE:
        souffle = workspace.souffle_program(path)
        named = [symbol for symbol in symbols_of(souffle).symbols if bracket.name in spellings(symbol)]
        return [] if cursor.tokens[0].startswith(".") else [describe_symbol(souffle, symbol) for symbol in named]
    program = workspace.program(path)
    targets = meanings(program, bracket.qualifier or program.module_of(path), bracket.name or "")
    return [describe(workspace, entity_of(program, target)) for target in targets]
