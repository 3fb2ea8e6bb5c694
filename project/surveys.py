"""What a Prolog file shows to other files. It is read on its own, so files that load each other need no order."""

from __future__ import annotations

import os
import re
from dataclasses import field

from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.directives import declared_operators
from plint.grammar.document import Document
from plint.grammar.operators import Operator
from plint.grammar.records import dataclass
from plint.grammar.syntax import Atom, Compound, Node, list_parts, subterms
from plint.grammar.tokens import stretch_spans
from plint.project.declarations import Load, Property, Specification, specification_of
from plint.project.expansions import Expansions
from plint.project.files import Files
from plint.project.outline import Entry, outline
from plint.project.store import TrackedResults, stored

Name = tuple[str, int]

_ANYTHING = re.compile("")
_MATTERS_TO_LOADERS = re.compile(r"^[:?]-|_expansion\(|consult\(|ensure_loaded\(|use_module\(|load_files\(")
_DEFINES_ALIASES = re.compile("file_search_path|library_directory")
_NAME = re.compile(r"\w+")


@dataclass(eq=False)
class Survey:
    module: str | None = None
    exports: list[Name] = field(default_factory=list)
    operators: list[Operator] = field(default_factory=list)
    metas: dict[Name, tuple[str, ...]] = field(default_factory=dict)
    defined: set[Name] = field(default_factory=set)
    # Those that its clauses start with.
    names: set[str] = field(default_factory=set)
    loads: list[Load] = field(default_factory=list)
    # From `file_search_path/2`. A folder that is computed is taken to be the file's own.
    aliases: list[tuple[str, Specification]] = field(default_factory=list)
    # Those that reach beyond its own module.
    expansions: Expansions = field(default_factory=Expansions)
    # A directive does not read, so it may export more than can be seen.
    is_broken: bool = False


class Surveys:
    def __init__(self, files: Files) -> None:
        self._files = files
        self.results = TrackedResults(files.store, self)

    def of(self, path: str, dialect: Dialect) -> Survey | None:
        """Only the terms that can matter to a loader are read, so `defined` has just what is declared."""
        return self._surveyed(path, dialect, _MATTERS_TO_LOADERS)

    def in_full(self, path: str, dialect: Dialect) -> Survey | None:
        return self._surveyed(path, dialect, _ANYTHING)

    def for_aliases(self, path: str, dialect: Dialect) -> Survey | None:
        return self._surveyed(path, dialect, _DEFINES_ALIASES)

    @stored
    def _surveyed(self, path: str, dialect: Dialect, wanted: re.Pattern[str]) -> Survey | None:
        """None if the file cannot be read."""
        text = self._files.text(path)
        if text is None:
            return None
        terms = [
            term for start, end in stretch_spans(text) if (term := text[start:end])[:1] != "%" and term[:2] != "/*"
        ]
        survey = _survey(Document(path, dialect).read("\n".join(filter(wanted.search, terms))))
        survey.names = {found[0] for term in terms if (found := _NAME.match(term))}
        return survey


def _survey(parsed: ParsedFile) -> Survey:
    survey = Survey()
    for clause in parsed.clauses:
        entry = outline(clause)
        if entry is None:
            survey.is_broken |= clause.text.startswith(":-") and ("module" in clause.text or "export" in clause.text)
            continue
        if entry.name is not None:
            survey.defined.add((entry.name, entry.arity))
            if entry.head_module in ("user", "system"):
                survey.expansions.add(entry)
        _note_declarations(entry, survey)
        survey.loads += entry.loads
        if _DEFINES_ALIASES.search(clause.text):
            survey.aliases += _aliases(entry.term)
    return survey


def _note_declarations(entry: Entry, survey: Survey) -> None:
    match entry.body if entry.head is None else None:
        case Compound("module", (name, exports, *_)) if survey.module is None:
            stem = os.path.splitext(os.path.basename(entry.source.path))[0]
            survey.module = name.name if type(name) is Atom else stem
            survey.operators += [each for export in list_parts(exports)[0] for each in declared_operators(export)]
    for declaration in entry.declarations:
        named = declaration.indicator.name, declaration.indicator.arity
        if declaration.property is Property.EXPORTED:
            survey.exports.append(named)
        elif declaration.meta is not None:
            survey.metas[named] = declaration.meta
        elif declaration.property in (Property.DYNAMIC, Property.GENERATED):
            survey.defined.add(named)


def _aliases(term: Node) -> list[tuple[str, Specification]]:
    found = []
    for part in subterms(term):
        match part:
            case Compound("file_search_path", (Atom(alias), folder)):
                found.append((alias, specification_of(folder) or Specification(None, ".")))
            case Compound("library_directory", (folder,)):
                found.append(("library", specification_of(folder) or Specification(None, ".")))
    return found
