"""Questions about files and folders, and changes to them, which stay in memory."""

from __future__ import annotations

import os
import posixpath
import re
from fnmatch import fnmatchcase
from typing import Final

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import each, new_list, spend, text, text_or_number
from plint.engine.errors import (
    Unsupported,
    domain_error,
    existence_error,
    instantiation_error,
    permission_error,
)
from plint.engine.loading.loader import current_loader
from plint.engine.protocol import FileKind
from plint.engine.registry import Effect, Solutions, anything, atom, bound, builtin, nondeterministic
from plint.engine.run import current_run
from plint.engine.streams.filesystem import TEMPORARY_FOLDER, FileSystem
from plint.grammar.terms import Term, Var

_MOST_BRACE_CHOICES: Final = 1000


def filesystem() -> FileSystem:
    return current_run().streams.files


def file_name(term: Term) -> str:
    """An atom, a string, or a list of codes or of characters."""
    return text(bound(term))


def located(name: str) -> str:
    if name.startswith("~"):
        raise Unsupported(f"a goal that uses {name}: it is outside the project")
    return filesystem().locate(name)


def kind_of(name: str) -> FileKind:
    return filesystem().kind(located(name)) if name else FileKind.MISSING


def as_atom(path: str) -> str:
    """Prolog writes paths with forward slashes on every system."""
    return path.replace(os.sep, "/")


def can_be_made(path: str) -> bool:
    return filesystem().kind(os.path.dirname(path)) is FileKind.FOLDER


@builtin("exists_file", file_name)
def exists_file(name: str) -> bool:
    return kind_of(name) is FileKind.FILE


@builtin("exists_directory", file_name)
def exists_directory(name: str) -> bool:
    return kind_of(name) is FileKind.FOLDER


@builtin("access_file", file_name, atom)
def access_file(name: str, mode: str) -> bool:
    match mode:
        case "none":
            return True
        case "read" | "exist":
            return kind_of(name) is not FileKind.MISSING
        case "write" | "append":
            return kind_of(name) is not FileKind.MISSING or can_be_made(filesystem().absolute(name))
        case "search":
            return exists_directory(name)
        case "execute":
            raise Unsupported("access_file/2 for execute")
    raise domain_error("io_mode", mode)


@builtin("size_file", file_name, anything, effect=Effect.STATE)
def size_file(name: str, size: Term) -> bool:
    if not exists_file(name):
        raise existence_error("file", name)
    return unify(size, len(filesystem().content(located(name))))


@builtin("same_file", file_name, file_name)
def same_file(one: str, other: str) -> bool:
    return one == other or located(one) == located(other)


@builtin("directory_files", file_name, anything)
def directory_files(name: str, entries: Term) -> bool:
    if not exists_directory(name):
        raise existence_error("file", name)
    return unify(entries, new_list([".", "..", *filesystem().listing(located(name))]))


@builtin("$absolute_path", file_name, file_name, anything)
def absolute_path(name: str, folder: str, path: Term) -> bool:
    """It looks at no file."""
    return unify(path, as_atom(filesystem().absolute(name, filesystem().absolute(folder))))


@builtin("$located_path", file_name, anything)
def located_path(name: str, path: Term) -> bool:
    files = filesystem()
    return unify(path, as_atom(located(name) if files.may_ask(files.absolute(name)) else files.absolute(name)))


@builtin("$visible_path", file_name)
def visible_path(name: str) -> bool:
    return filesystem().may_ask(filesystem().absolute(name))


@builtin("working_directory", anything, anything, effect=Effect.STATE)
def working_directory(old: Term, new: Term) -> bool:
    files = filesystem()
    if not unify(old, posixpath.join(as_atom(files.working_folder), "")):
        return False
    while isinstance(new, Var) and new.ref is not None:
        new = new.ref
    if (name := file_name(new)) and files.absolute(name) != files.working_folder:
        if not exists_directory(name):
            raise existence_error("directory", name)
        files.working_folder = located(name)
    return True


@builtin("is_absolute_file_name", anything)
def is_absolute_file_name(name: Term) -> bool:
    spelt = file_name(name)
    return os.path.isabs(spelt) or spelt.startswith(("/", "~")) or "://" in spelt


@builtin("file_base_name", file_name, anything)
def file_base_name(name: str, base: Term) -> bool:
    return unify(base, posixpath.basename(name.rstrip("/")) or name[:1])


@builtin("file_directory_name", file_name, anything)
def file_directory_name(name: str, folder: Term) -> bool:
    return unify(folder, posixpath.dirname(name.rstrip("/") or name[:1]) or ".")


@builtin("file_name_extension", anything, anything, anything)
def file_name_extension(base: Term, extension: Term, whole: Term) -> bool:
    if isinstance(whole, Var):
        if isinstance(base, Var) or isinstance(extension, Var):
            raise instantiation_error()
        stem, ending = file_name(base), file_name(extension).removeprefix(".")
        return unify(whole, stem if not ending or stem.endswith("." + ending) else f"{stem}.{ending}")
    name = file_name(whole)
    stem, dot, ending = name.rpartition(".")
    if not dot or "/" in ending:
        stem, ending = name, ""
    if isinstance(extension, Var):
        return unify(extension, ending) and _is_or_becomes(base, stem)
    return file_name(extension).removeprefix(".") == ending and _is_or_becomes(base, stem)


def _is_or_becomes(term: Term, name: str) -> bool:
    return unify(term, name) if isinstance(term, Var) else file_name(term) == name


@builtin("prolog_to_os_filename", anything, anything)
def prolog_to_os_filename(ours: Term, theirs: Term) -> bool:
    return unify(ours, file_name(theirs)) if isinstance(ours, Var) else unify(theirs, file_name(ours))


def _without_braces(pattern: str) -> list[str]:
    """`a.{x,y}` is `a.x` and `a.y`."""
    done: list[str] = []
    pending = [pattern]
    while pending:
        if len(done) + len(pending) > _MOST_BRACE_CHOICES:
            raise Unsupported(f"a file pattern with more than {_MOST_BRACE_CHOICES} choices")
        current = pending.pop()
        if braces := re.search(r"\{([^{}]*)\}", current):
            pending += [current[: braces.start()] + each + current[braces.end() :] for each in braces[1].split(",")]
        else:
            done.append(current)
    return done


@builtin("wildcard_match", file_name, file_name)
def wildcard_match(pattern: str, name: str) -> bool:
    return any(fnmatchcase(name, choice) for choice in _without_braces(pattern))


@builtin("expand_file_name", file_name, anything)
def expand_file_name(pattern: str, names: Term) -> bool:
    if pattern.startswith("~") or "$" in pattern:
        raise Unsupported(f"a goal that uses {pattern}: the environment is empty")
    if not set("*?[{") & set(pattern):
        return unify(names, new_list([pattern]))
    files, found = filesystem(), [""]
    for part in re.findall(r"[^/]+/*|/+", pattern):
        wanted, ending = part.rstrip("/"), "/" * part.endswith("/")
        if set("*?[{") & set(part):
            folders = [folder for folder in found if files.kind(files.absolute(folder)) is FileKind.FOLDER]
            listed = [(folder, name) for folder in folders for name in files.listing(files.absolute(folder))]
            spend(10 * len(listed))
            found = [folder + name + ending for folder, name in listed if wildcard_match(wanted, name)]
        else:
            found = [folder + part for folder in found]
    present = [name for name in found if files.kind(files.absolute(name)) is not FileKind.MISSING]
    return unify(names, new_list(sorted(present)))


@builtin("delete_file", file_name, effect=Effect.STATE)
def delete_file(name: str) -> bool:
    if exists_directory(name):
        raise permission_error("delete", "file", name)
    if not exists_file(name):
        raise existence_error("file", name)
    filesystem().changes[located(name)] = FileKind.MISSING
    return True


@builtin("rename_file", file_name, file_name, effect=Effect.STATE)
def rename_file(old: str, new: str) -> bool:
    files = filesystem()
    source, target = located(old), files.absolute(new)
    if FileKind.FOLDER in (files.kind(source), files.kind(target)):
        raise Unsupported("rename_file/2 on a folder")
    if not exists_file(old) or not can_be_made(target):
        raise existence_error("file", old)
    content = files.content(source)
    files.changes[source] = FileKind.MISSING
    files.create(target, content)
    return True


@builtin("make_directory", file_name, effect=Effect.STATE)
def make_directory(name: str) -> bool:
    path = filesystem().absolute(name)
    if filesystem().kind(path) is not FileKind.MISSING:
        raise existence_error("directory", name)
    if not can_be_made(path):
        raise existence_error("directory", name)
    filesystem().changes[path] = FileKind.FOLDER
    return True


@builtin("delete_directory", file_name, effect=Effect.STATE)
def delete_directory(name: str) -> bool:
    if not exists_directory(name):
        raise existence_error("directory", name)
    if filesystem().listing(located(name)):
        raise permission_error("delete", "directory", name)
    filesystem().changes[located(name)] = FileKind.MISSING
    return True


@builtin("tmp_file", file_name, anything, effect=Effect.STATE)
def tmp_file(base: str, name: Term) -> bool:
    counts = current_run().kept("temporary files")
    counts["made"] = counts.get("made", 0) + 1
    return unify(name, as_atom(os.path.join(TEMPORARY_FOLDER, f"swipl_{os.path.basename(base)}_{counts['made']}")))


@builtin("getenv", file_name, anything)
def getenv(name: str, value: Term) -> bool:
    """The environment starts empty, and holds only what the program has set."""
    return name in current_run().kept("environment") and unify(value, current_run().kept("environment")[name])


@builtin("setenv", file_name, text_or_number, effect=Effect.STATE)
def setenv(name: str, value: str) -> bool:
    current_run().kept("environment")[name] = value
    return True


@builtin("unsetenv", file_name, effect=Effect.STATE)
def unsetenv(name: str) -> bool:
    current_run().kept("environment").pop(name, None)
    return True


@nondeterministic("source_file", anything)
def source_file(path: Term) -> Solutions:
    return each(path, map(as_atom, current_loader().loaded_paths()))


@builtin("source_location", anything, anything, effect=Effect.STATE)
def source_location(path: Term, line: Term) -> bool:
    location = current_loader().location()
    return location is not None and unify(path, as_atom(location[0])) and unify(line, location[1])
