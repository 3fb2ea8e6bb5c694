"""What a Prolog file shows to other files. It is read on its own, so files that load each other need no order."""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import field

from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import Dialect
from plint.grammar.directives import declared_operators
from plint.grammar.document import Document
from plint.grammar.operators import Operator
from plint.grammar.records import dataclass
from plint.grammar.syntax import Atom, Compound, Node, list_parts, operands, subterms
from plint.grammar.tokens import CLOSERS, TokenKind, raw_tokens, stretch_spans
from plint.project.called_arguments import refined
from plint.project.conditions import Conditions
from plint.project.declarations import Load, Property, base_module, indicators, unqualified
from plint.project.files import Files
from plint.project.outline import Entry, outline
from plint.project.settled_texts import SettledTexts
from plint.project.store import TrackedResults, stored

Name = tuple[str, int]
GLOBAL_MODULES = ("user", "system")

_RUN_TIME_LOADERS = ("consult(", "ensure_loaded(", "use_module(", "load_files(")
_HOOK = re.compile(r"\(?((?:user|system)\s*:\s*)?\(?(?:term|goal)_expansion\(")
_NAME = re.compile(r"\w+|'(?:[^'\\\n]|\\.)*'")
_CLOSERS = frozenset(CLOSERS.values())
_PLAIN_HEAD = re.compile(r"[a-z]\w*(?:\(|\s*(?::-|-->|=>|\.))")
_ADDERS = frozenset({"assert", "asserta", "assertz", "retractall", "dynamic"})
_MOST_HEADS_COUNTED = 200


@dataclass(eq=False)
class Survey:
    """The same object serves for as long as the file's directives stay the same."""

    module: str | None = None
    exports: list[Name] = field(default_factory=list)
    # Those that it exports.
    operators: list[Operator] = field(default_factory=list)
    metas: dict[Name, tuple[str, ...]] = field(default_factory=dict)
    # The positions of arguments that hold HTML, from `html_meta/1`.
    pages: dict[Name, tuple[int, ...]] = field(default_factory=dict)
    # What its directives define: dynamic predicates, records and the like.
    declared: set[Name] = field(default_factory=set)
    loads: list[Load] = field(default_factory=list)
    # Its loads, and the operators that it declares for all modules, in order.
    steps: list[Load | Operator] = field(default_factory=list)
    # The modules that it inherits from, if it names any.
    bases: list[str] = field(default_factory=list)
    # The value that it gives to the flag.
    autoload: str | None = None
    # It has expansion hooks that reach beyond its own module.
    has_hooks: bool = False
    # A directive does not read, so it may export more than can be seen.
    is_broken: bool = False


class Surveys:
    def __init__(self, files: Files, texts: SettledTexts) -> None:
        self._settled = texts
        self.results = TrackedResults(files.store, self)

    @stored
    def of(self, path: str, dialect: Dialect) -> Survey | None:
        """None if the file cannot be read."""
        excerpt = self._excerpt(path)
        if excerpt is None:
            return None
        text, qualified_hooks = excerpt
        survey = _survey(Document(path, dialect).read(text))
        survey.has_hooks = True in qualified_hooks if survey.module else bool(qualified_hooks)
        return survey

    @stored
    def _excerpt(self, path: str) -> tuple[str, frozenset[bool]] | None:
        """The terms that can matter to a loader, and whether each expansion hook is qualified by a global module."""
        text = self._settled.of(path)
        if text is None:
            return None
        spans = stretch_spans(text)
        kept = {span for span in spans if text[span[0]] in ":?"}
        kept.update(span for loader in _RUN_TIME_LOADERS for span in _spans_with(loader, text, spans))
        hooks = filter(None, (_HOOK.match(text, start) for start, _ in _spans_with("_expansion(", text, spans)))
        return "\n".join([text[start:end] for start, end in sorted(kept)]), frozenset(bool(hook[1]) for hook in hooks)

    @stored
    def names(self, path: str) -> frozenset[str]:
        """The names that its clauses start with."""
        return frozenset(self._clauses_by_name(path))

    @stored
    def defines(self, path: str, name: str, arity: int, dialect: Dialect) -> bool:
        """Whether the file has a clause or a declaration for the predicate. No clause is parsed to tell."""
        survey, text = self.of(path, dialect), self._settled.of(path)
        if survey is None or text is None:
            return False
        if (name, arity) in survey.declared:
            return True
        starts = self._clauses_by_name(path).get(name, ())
        if any(_head_arity(text[start:end]) == arity for start, end in _sample(starts)):
            return True
        return arity in (1, 2) and name in text and (name, arity) in self._operator_heads(path)

    @stored
    def _clauses_by_name(self, path: str) -> Mapping[str, list[tuple[int, int]]]:
        text = self._settled.of(path) or ""
        found: dict[str, list[tuple[int, int]]] = {}
        for span in stretch_spans(text):
            if name := _NAME.match(text, span[0]):
                found.setdefault(name[0].strip("'"), []).append(span)
        return found

    @stored
    def _operator_heads(self, path: str) -> frozenset[Name]:
        """What the heads that are not written as `name(...)` may be heads of."""
        found: set[Name] = set()
        for term in terms_of(self._settled.of(path) or ""):
            if term[0] in ":?" or _PLAIN_HEAD.match(term):
                continue
            for kind, _, _, token in raw_tokens(term[:500]):
                if token in (":-", "-->", "=>", ":"):
                    break
                if kind is TokenKind.NAME or (kind is TokenKind.FUNCTOR and not token.isidentifier()):
                    found |= {(token.strip("'"), 1), (token.strip("'"), 2)}
        return frozenset(found)

    @stored
    def added(self, path: str, name: str, dialect: Dialect) -> frozenset[tuple[str | None, int]]:
        """The predicates of this name that it defines, declares or asserts: each with its module if it names one."""
        found: set[tuple[str | None, int]] = set()
        for entry in self.entries_with(path, name, dialect):
            named = [each.indicator for each in entry.declarations if each.property.defines]
            for part in subterms(entry.body) if entry.body else ():
                if type(part) is Compound and part.name in _ADDERS and part.args:
                    module, clause = unqualified(part.args[0])
                    head = clause.args[0] if type(clause) is Compound and clause.name == ":-" else clause
                    named += indicators(head, module)
            found |= {(each.module or entry.body_module, each.arity) for each in named if each.name == name}
            found |= {(entry.head_module, entry.arity)} if entry.name == name else set()
        return frozenset(found)

    @stored
    def meta(self, path: str, name: Name, dialect: Dialect) -> tuple[str, ...] | None:
        """As it is declared, but for the `:` arguments that its clauses call."""
        survey, text = self.of(path, dialect), self._settled.of(path) or ""
        declared = survey.metas.get(name) if survey else None
        if declared is None or ":" not in declared:
            return declared
        spans = self._clauses_by_name(path).get(name[0], [])[:_MOST_HEADS_COUNTED]
        entries = [
            outline(each)
            for each in Document(path, dialect).read("\n".join(text[slice(*span)] for span in spans)).clauses
        ]
        clauses = [each for each in entries if each and (each.name, each.arity) == name]
        return declared if None in entries else refined(declared, clauses)

    def entries_with(self, path: str, word: str, dialect: Dialect) -> list[Entry]:
        """The terms that have the word in their text, and that read without the file's imports."""
        text = self._settled.of(path) or ""
        wanted = [term for term in terms_of(text) if word in term or (term[0] == ":" and "op(" in term)]
        parsed = Document(path, dialect).read("\n".join(wanted))
        return [entry for clause in parsed.clauses if word in clause.text and (entry := outline(clause))]


def terms_of(text: str) -> list[str]:
    """The text of each clause and directive."""
    return [text[start:end] for start, end in stretch_spans(text) if not text.startswith(("%", "/*"), start)]


def _spans_with(word: str, text: str, spans: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """The spans of the terms whose text has the word."""
    at = text.find(word)
    while at >= 0 and spans:
        start, end = spans[bisect_right(spans, (at, len(text))) - 1]
        if start <= at < end and not text.startswith(("%", "/*"), start):
            yield start, end
        at = text.find(word, max(end, at + 1) if start <= at else at + 1)


def _sample(spans: list[tuple[int, int]] | tuple[()]) -> list[tuple[int, int]]:
    """All the clauses of a name, or evenly spaced ones from a large table."""
    return [*spans[:: len(spans) // _MOST_HEADS_COUNTED + 1], *spans[-1:]]


def _head_arity(clause: str) -> int | None:
    """Counts the arguments of a head by its tokens, so that no operator need be known. None for `module:head`."""
    tokens = [token for token in raw_tokens(clause) if token[0] is not TokenKind.COMMENT]
    if len(tokens) > 1 and tokens[1][3] == ":":
        return None
    arity, depth, in_head = 0, 0, tokens[0][0] is TokenKind.FUNCTOR
    for kind, _, _, text in tokens[1:]:
        if kind in CLOSERS:
            depth += 1
            arity = arity or int(in_head)
        elif kind in _CLOSERS:
            depth -= 1
            in_head = in_head and depth > 0
        elif kind is TokenKind.COMMA:
            arity += in_head and depth == 1
        elif depth == 0 and text in (":-", "-->", "=>"):
            return arity + 2 * (text == "-->")
    return arity


def _survey(parsed: ParsedFile) -> Survey:
    survey, conditions = Survey(), Conditions(parsed.dialect)
    for clause in parsed.clauses:
        entry = outline(clause)
        if entry is None:
            survey.is_broken |= clause.text.startswith(":-") and ("module" in clause.text or "export" in clause.text)
            continue
        if (entry.head is None and entry.body and conditions.follow(entry.body)) or conditions.holds is False:
            continue
        for goal in operands(entry.body, ",") if entry.head is None and entry.body else ():
            _note_goal(goal, parsed.path, survey)
        _note_declarations(entry, survey)
        loads = entry.loads if conditions.holds else [load._replace(optional=True) for load in entry.loads]
        survey.loads += loads
        survey.steps += loads
    return survey


def _note_goal(goal: Node, path: str, survey: Survey) -> None:
    qualifier, goal = unqualified(goal)
    match goal:
        case Compound("module", (name, exports, *_)) if survey.module is None:
            survey.module = name.name if type(name) is Atom else os.path.splitext(os.path.basename(path))[0]
            survey.operators += [each for export in list_parts(exports)[0] for each in declared_operators(export)]
        case Compound("op", (_, _, names)):
            if (unqualified(names, qualifier)[0] or survey.module or "user") in GLOBAL_MODULES:
                survey.steps += declared_operators(goal)
        case Compound("set_prolog_flag", (Atom("autoload"), Atom(value))):
            survey.autoload = value
        case _ if base := base_module(goal):
            survey.bases.append(base)


def _note_declarations(entry: Entry, survey: Survey) -> None:
    for declaration in entry.declarations:
        named = declaration.indicator.name, declaration.indicator.arity
        if declaration.indicator.module not in (None, survey.module or "user"):
            continue
        if declaration.property is Property.EXPORTED:
            survey.exports.append(named)
        elif declaration.meta is not None:
            survey.metas[named] = declaration.meta
            survey.pages |= {named: declaration.pages} if declaration.pages else {}
        elif declaration.property.defines:
            survey.declared.add(named)
