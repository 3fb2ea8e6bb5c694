"""What a Prolog file shows to other files. It is read on its own, so files that load each other need no order."""

from __future__ import annotations

import os
from dataclasses import field

from plint.analysis.facts.declarations import Load, Property, Specification, specification_of
from plint.analysis.facts.expansions import Expansions
from plint.analysis.facts.outline import Entry, outline
from plint.analysis.workspace.files import Files
from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.directives import declared_operators
from plint.grammar.document import Document
from plint.grammar.operators import Operator
from plint.grammar.records import dataclass
from plint.grammar.syntax import Atom, Compound, Node, list_parts, subterms

Name = tuple[str, int]


@dataclass(eq=False)
class Survey:
    module: str | None = None
    exports: list[Name] = field(default_factory=list)
    operators: list[Operator] = field(default_factory=list)
    metas: dict[Name, tuple[str, ...]] = field(default_factory=dict)
    defined: set[Name] = field(default_factory=set)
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
        self._known: dict[str, tuple[str, Survey]] = {}
        # Only open files change often enough to be worth a tree.
        self._documents: dict[str, Document] = {}

    def of(self, path: str, dialect: Dialect) -> Survey | None:
        """None if the file cannot be read."""
        text = self._files.text(path)
        if text is None:
            return None
        known = self._known.get(path)
        if known is None or known[0] != text:
            document = self._documents.pop(path, None)
            document = document if document and document.dialect is dialect else Document(path, dialect)
            if path in self._files.buffers:
                self._documents[path] = document
            known = self._known[path] = text, _survey(document.read(text))
        return known[1]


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
        if "file_search_path" in clause.text or "library_directory" in clause.text:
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
