"""What Prolog, textbook Datalog and Soufflé each implement: a front end, which makes programs out of files."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Concatenate, Final, Generic, ParamSpec, Self, TypeVar

from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import Dialect
from plint.project.store import PlainResults, Results, TrackedResults, stored
from plint.project.workspace import Anchor, Workspace

Value = TypeVar("Value")
Part = TypeVar("Part", bound=Hashable)
Arguments = ParamSpec("Arguments")

# The input of the store that changes with every version of a program.
ANYTHING: Final = "anything"


class SourceProgram:
    """One version of the files that are judged together, in any language. Any thread may use it."""

    def __init__(self, workspace: Workspace, root: str, dialect: Dialect, files: Mapping[str, ParsedFile]) -> None:
        self.workspace = workspace
        # The file that loads the others.
        self.root = root
        self.dialect = dialect
        self.configuration = workspace.configuration(root)
        self._files = files
        # Only in an editor does it pay to note what each fact reads.
        self.is_tracked = bool(workspace.files.buffers)
        store = workspace.files.store
        self.results: Results = TrackedResults(store, self, exclusive=False) if self.is_tracked else PlainResults(store)

    @property
    def files(self) -> Mapping[str, ParsedFile]:
        self.results.note(ANYTHING)
        return self._files

    def knows(self, path: str, name: str, arity: int | None) -> bool:
        """Whether a goal of this name means anything in the file. With no arity, any will do."""
        raise NotImplementedError

    def fact(
        self, function: Callable[Concatenate[Self, Arguments], Value], *arguments: Arguments.args, **_: Arguments.kwargs
    ) -> Value:
        """`function(self, *arguments)`, computed again only when something that it read has changed.

        It is dropped with its first argument, if that is a part of the program, such as a clause.
        """
        value: Value = self.results.get(self, (function, *arguments))
        return value

    def facts(self, function: Callable[[Self, Part], Value], parts: Iterable[Part]) -> list[Value]:
        """The `fact` about each part."""
        return self.results.get_each(self, function, parts)

    def derived(self, function: Callable[[Self], Value]) -> Value:
        """`function(self)`, for this version alone. Unlike a fact, it may hold the program."""
        value: Value = self.results.get(self, (function,))
        return value

    def retire(self) -> None:
        """Frees its facts. A thread that still uses it computes them afresh."""
        results, self.results = self.results, PlainResults(self.workspace.files.store, {})
        results.release()

    def _inherit(self, previous: SourceProgram, changed: Iterable[Hashable], gone: Iterable[Hashable]) -> None:
        """Takes over the previous version's facts, given the inputs that have changed and the parts that are gone."""
        results = previous.results
        if not (self.is_tracked and isinstance(results, TrackedResults)):
            previous.retire()
            return
        self.results, previous.results = results, results.hand_on(self)
        results.invalidate([ANYTHING, *changed])
        results.forget(gone)
        results.sweep()


Made = TypeVar("Made", bound=SourceProgram)


class FrontEnd(Generic[Made]):
    """Keeps the programs of one language. Get it from `Workspace.front_end`. Its methods raise `Unreadable`."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.results = TrackedResults(workspace.files.store, self)
        self._latest: dict[Anchor, Made] = {}

    def build(self, anchor: Anchor, dialect: Dialect, previous: Made | None) -> Made:
        """Makes a version of a program. It inherits from the previous one, or retires it."""
        raise NotImplementedError

    def anchor(self, path: str) -> Anchor:
        """Names the program that the file belongs to."""
        return self.workspace.anchor(path)

    def program(self, path: str) -> Made:
        """The file, with all that it is judged together with."""
        return self.anchored(self.anchor(path), self.workspace.dialect(path))

    def parsed(self, path: str) -> ParsedFile:
        """The file, as it is read in its program."""
        return self.workspace.unit(self.anchor(path), self.workspace.dialect(path)).readings[path].parsed

    @stored
    def anchored(self, anchor: Anchor, dialect: Dialect) -> Made:
        program = self._latest[anchor] = self.build(anchor, dialect, self._latest.pop(anchor, None))
        self.workspace.keep(anchor, program._files.keys())
        return program

    def trim(self, anchor: Anchor) -> None:
        if program := self._latest.get(anchor):
            program.results.trim()

    def discard(self, anchor: Anchor) -> None:
        if program := self._latest.pop(anchor, None):
            program.retire()
        for dialect in Dialect:
            self.results.evict(FrontEnd.anchored, anchor, dialect)
