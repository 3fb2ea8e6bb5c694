"""What a query's result depends on, so that an edit elsewhere does not run it again.

A Prolog program can call only what it can name. So a query depends on the directives, and on the clauses for every
name that it can reach from its own names and theirs, as goal or as data. A program that makes names from text, or
lists its own predicates, may reach any clause.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from hashlib import blake2b
from weakref import WeakKeyDictionary

from plint.analysis.program.inline_queries import InlineQuery
from plint.grammar.clauses import Clause, ParsedFile
from plint.grammar.dialects import PROLOG
from plint.grammar.syntax import Atom, Compound, Text, subterms
from plint.ide.heads import head_of

_REACH_ANY_NAME = frozenset(
    """atom_chars atom_codes char_code atom_concat atomic_concat atomic_list_concat concat_atom sub_atom atom_string
    string_to_atom upcase_atom downcase_atom name text_concat term_to_atom term_string atom_to_term sformat format_atom
    read_term_from_atom read_from_chars read_term_from_chars atom_to_chars read_from_atom read_from_codes gensym
    normalize_space with_output_to string_chars char_type atom current_predicate current_atom current_functor
    predicate_property module_property listing clause current_op current_table read read_term read_clause readln
    read_file_to_terms csv_read_file csv_read_stream csv_read_row get_char peek_char consult""".split()  # noqa: SIM905
)
# The system calls these without their being named.
_HOOKS = (
    *("term_expansion", "goal_expansion", "attr_unify_hook", "attribute_goals", "project_attributes"),
    *("portray", "message", "message_hook", "exception"),
)
# These name predicates without running them.
_DECLARATIONS = frozenset({"module", "dynamic", "discontiguous", "multifile", "use_module", "meta_predicate"})

_shapes: WeakKeyDictionary[Clause, tuple[str | None, frozenset[str]]] = WeakKeyDictionary()


class QueryDependencies:
    """For one version of a program."""

    def __init__(self, files: Iterable[ParsedFile]) -> None:
        self._files = list(files)
        self._by_name: dict[str | None, list[frozenset[str]]] = {}
        self._clauses: list[tuple[str | None, str]] = []
        for parsed in self._files:
            self._clauses.append((None, f"{parsed.path} {parsed.dialect}"))
            self._clauses += [(None, comment.text) for comment in parsed.comments if "plint:" in comment.text]
            if parsed.dialect not in PROLOG:
                # Preprocessor lines are in no clause, and any rule can stop a Datalog program from being evaluated.
                self._clauses += [(None, text) for text in _between_comments(parsed)]
                continue
            for clause in parsed.clauses:
                defined, names = _shape(clause)
                self._by_name.setdefault(defined, []).append(names)
                self._clauses.append((defined, clause.text))

    def of_query(self, query: InlineQuery) -> bytes:
        """A digest of the clauses that the query can reach. While it stays equal, so do the answers."""
        reached = self._reached(_names(query.clause) if query.clause else (), self._always_reached)
        if not reached.isdisjoint(_REACH_ANY_NAME):
            return self._of_all_clauses
        return _digest(text for name, text in self._clauses if name is None or name in reached)

    @cached_property
    def _of_all_clauses(self) -> bytes:
        return _digest(text for _, text in self._clauses)

    @cached_property
    def _always_reached(self) -> set[str | None]:
        return self._reached([None, *_HOOKS], set())

    def of_text(self) -> bytes:
        """A digest of every character, for a result that cites line numbers."""
        return _digest(parsed.text for parsed in self._files)

    def _reached(self, names: Iterable[str | None], known: set[str | None]) -> set[str | None]:
        pending = [name for name in names if name not in known]
        reached = known.union(pending)
        while pending:
            for mentioned in self._by_name.get(pending.pop(), ()):
                if not mentioned <= reached:
                    pending += mentioned - reached
                    reached |= mentioned
        return reached


def _shape(clause: Clause) -> tuple[str | None, frozenset[str]]:
    """The name that a clause defines, and those that it can run."""
    shape = _shapes.get(clause)
    if shape is None:
        head = head_of(clause)
        match clause.term:
            case Compound(":-", (Compound(name),)) if name in _DECLARATIONS:
                shape = None, frozenset()
            case _:
                shape = head and head.name, _names(clause)
        _shapes[clause] = shape
    return shape


def _names(clause: Clause) -> frozenset[str]:
    nodes = () if clause.term is None else subterms(clause.term)
    named = (node for node in nodes if isinstance(node, Atom | Compound | Text))
    return frozenset(node.value if isinstance(node, Text) else node.name for node in named)


def _between_comments(parsed: ParsedFile) -> list[str]:
    bounds = [0, *(bound for comment in parsed.comments for bound in (comment.start, comment.end)), len(parsed.text)]
    pieces = (parsed.text[start:end] for start, end in zip(bounds[::2], bounds[1::2], strict=True))
    return ["\n".join(filter(None, map(str.strip, "".join(pieces).split("\n"))))]


def _digest(texts: Iterable[str]) -> bytes:
    return blake2b("\0".join(texts).encode("utf-8", "surrogatepass"), digest_size=16).digest()
