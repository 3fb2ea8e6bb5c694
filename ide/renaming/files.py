"""Keeps load directives and includes pointing at the same files when files are renamed or moved."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping

from plint.analysis.program.workspace import Workspace
from plint.grammar.dialects import Dialect
from plint.grammar.syntax import Compound, Node
from plint.grammar.writer import quote_atom
from plint.ide.renaming.plan import Changes
from plint.ide.spans import Change
from plint.project.declarations import Specification
from plint.project.files import Unreadable, is_inside
from plint.project.loaded import Found


def changes_for_moves(workspace: Workspace, moves: Mapping[str, str], files: Iterable[str]) -> Changes:
    """`moves` takes files and folders to their new paths. The changes are to the files where they are now."""

    def moved(path: str) -> str:
        old = next((old for old in moves if is_inside(path, old)), None)
        return path if old is None else moves[old] + path[len(old) :]

    files = list(files)
    stems = {os.path.splitext(os.path.basename(path))[0] for path in (*moves, *files) if moved(path) != path}
    changes: Changes = {}
    for path in files:
        try:
            if moved(path) != path or any(stem in workspace.text(path) for stem in stems):
                search = _includes if workspace.dialect(path) is Dialect.SOUFFLE else _loads
                changes[path] = sorted(set(search(workspace, path, moved)))
        except Unreadable:
            continue
    return {path: each for path, each in changes.items() if each}


def _loads(workspace: Workspace, path: str, moved: Callable[[str], str]) -> Iterator[Change]:
    parsed = workspace.parsed(path)
    for source, load, loaded, *_ in workspace.program(path).inventory.loadings:
        target, old = loaded.path, load.specification
        if source.path != path or loaded.found not in (Found.PART, Found.MODULE) or not (target and old):
            continue
        suffix = "" if target.endswith(old.path) else os.path.splitext(target)[1]
        new = _specification(old, suffix, path, target, moved)
        if new != old and load.node.end > load.node.start:
            offset, written = parsed.offsets[source], source.source(_path_node(load.node, old))
            text = _spelt(new.path, written)
            yield Change(
                offset + load.node.start, offset + load.node.end, f"{new.alias}({text})" if new.alias else text
            )


def _specification(
    old: Specification, suffix: str, loader: str, target: str, moved: Callable[[str], str]
) -> Specification:
    """An alias stays while the file stays under its folder. `suffix` is what the directive leaves out."""
    new = moved(target).removesuffix(suffix) if moved(target).endswith(suffix) else moved(target)
    tail = os.sep + os.path.normpath(old.path + suffix)
    if old.alias is not None and (moved(target) == target or target.endswith(tail)):
        folder = target.removesuffix(tail)
        if moved(target) == target:
            return old
        if is_inside(new, folder):
            return Specification(old.alias, _relative(new, folder))
    if os.path.isabs(old.path):
        return Specification(None, new)
    if (moved(target), os.path.dirname(moved(loader))) == (target, os.path.dirname(loader)):
        return old
    relative = _relative(new, os.path.dirname(moved(loader)))
    return (
        old
        if old.alias is None and os.path.normpath(old.path) == os.path.normpath(relative)
        else Specification(None, relative)
    )


def _path_node(node: Node, specification: Specification) -> Node:
    return node.args[0] if specification.alias and isinstance(node, Compound) else node


def _spelt(path: str, written: str) -> str:
    """In the style of the text that it replaces."""
    if written.startswith('"') and not {'"', "\\"} & set(path):
        return f'"{path}"'
    is_plain = all(quote_atom(part) == part and part[:1].isalpha() for part in path.split("/"))
    if is_plain:
        return f"'{path}'" if written.startswith("'") else path
    return quote_atom(path)


def _includes(workspace: Workspace, path: str, moved: Callable[[str], str]) -> Iterator[Change]:
    text = workspace.text(path)
    for include in workspace.souffle_program(path).unit.includes:
        is_written = include.path == path and text[include.start + 1 : include.end - 1] == include.name
        if not is_written or include.target is None:
            continue
        folder = include.target.removesuffix(os.sep + os.path.normpath(include.name))
        is_searched = folder in workspace.configuration(path).include_paths and is_inside(moved(include.target), folder)
        name = _relative(moved(include.target), folder if is_searched else os.path.dirname(moved(path)))
        is_moved = (moved(include.target), moved(path)) != (include.target, path)
        if is_moved and os.path.normpath(name) != os.path.normpath(include.name):
            yield Change(
                include.start, include.end, f"<{name}>" if is_searched and text[include.start] == "<" else f'"{name}"'
            )


def _relative(path: str, folder: str) -> str:
    try:
        return os.path.relpath(path, folder).replace(os.sep, "/")
    except ValueError:  # They are on different drives.
        return path.replace(os.sep, "/")
