"""Python source in the making, and what is known at each point of it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import field, replace
from typing import Any, Final

from plint.engine.compiler import runtime
from plint.grammar.records import dataclass
from plint.grammar.terms import NIL

# Python refuses 100 levels of indentation.
_DEEPEST: Final = 80
_MOST_LINES: Final = 20_000
_LARGEST_LITERAL: Final = 1 << 62


class TooComplex(Exception):
    """The predicate stays with the interpreter, which has no limits."""


@dataclass(slots=True)
class Knowledge:
    """What holds where the next line will stand. Slot 3 lives in the local `v3`."""

    # The slots that have a value; those whose local is a number; those whose local was dereferenced at some point.
    assigned: set[int] = field(default_factory=set)
    numbers: set[int] = field(default_factory=set)
    dereferenced: set[int] = field(default_factory=set)
    # The slots that are holes, each with its index in the list `h3`.
    holes: dict[int, int] = field(default_factory=dict)
    # The statement that fails, and the one that hands the work over to the interpreter.
    fail: str = "return None"
    bail: str = ""
    # Failure goes on in this same function, with these same locals; and something may have been bound before it.
    tentative: bool = False
    has_bound: bool = False
    # An attributed variable may have been bound, and its hooks not have run.
    may_wake: bool = False

    def copy(self, **changes: Any) -> Knowledge:
        sets: dict[str, Any] = {name: set(getattr(self, name)) for name in ("assigned", "numbers", "dereferenced")}
        return replace(self, holes=dict(self.holes), **sets, **changes)


class Code:
    def __init__(self, unit: Unit, depth: int = 0) -> None:
        self.unit = unit
        self.depth = depth
        # (depth, text, the test if the line is only there to fail without it)
        self.lines: list[tuple[int, str, str | None]] = []

    def add(self, text: str, test: str | None = None) -> None:
        self.unit.size += 1
        if self.depth > _DEEPEST or self.unit.size > _MOST_LINES:
            raise TooComplex
        self.lines.append((self.depth, text, test))

    def require(self, test: str, known: Knowledge) -> None:
        self.add(f"if not ({test}): {known.fail}", test)

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        self.add(header)
        self.depth += 1
        yield
        self.depth -= 1

    @contextmanager
    def attempt(self, tests: Code, known: Knowledge, mark: str | None) -> Iterator[None]:
        """Runs `tests`, which fail by `break`, and then the block, which must not end by running off its end.

        After a failure the lines that follow the block run, with what the tests bound undone back to `mark`.
        """
        outer = self.depth
        breaks = [(depth, test) for depth, text, test in tests.lines if text.endswith("break")]
        if all(depth == 0 and test for depth, test in breaks):
            for depth, text, test in tests.lines:
                self.depth += depth
                self.add(f"if {test}:" if test else text)
                self.depth += bool(test) - depth
        else:
            self.add("matched = False")
            with self.block("while True:"):
                self.lines += [(self.depth + depth, text, None) for depth, text, _ in tests.lines]
                self.add("matched = True")
                self.add("break")
            self.add("if matched:")
            self.depth += 1
        has_bound = known.has_bound
        known.fail, known.tentative, known.has_bound = "return None", False, False
        yield
        self.depth = outer
        if has_bound:
            self.add(f"while len(trail) > {mark}: trail.pop().ref = None")


class Unit:
    """The functions and the constants of one predicate."""

    def __init__(self) -> None:
        self.size = 0
        self._constants: dict[str, Any] = {}
        self._constant_names: dict[Any, str] = {}
        self._functions: dict[Hashable, str] = {}
        self._unwritten: list[tuple[str, Callable[[Code], None]]] = []
        self._written: list[Code] = []
        self._temporaries = 0

    def constant(self, value: Any) -> str:
        if type(value) is int and abs(value) < _LARGEST_LITERAL:
            return f"{value:d}" if value >= 0 else f"({value:d})"
        if value is NIL:
            return "NIL"
        key = value if type(value) is str else id(value)
        if key not in self._constant_names:
            self._constant_names[key] = name = f"c{len(self._constants)}"
            self._constants[name] = value
        return self._constant_names[key]

    def temporary(self) -> str:
        self._temporaries += 1
        return f"t{self._temporaries}"

    def function(self, key: Hashable, prefix: str, parameters: str, write: Callable[[Code], None]) -> str:
        """The name of the function for the key. Its body is written later, and once."""
        if key not in self._functions:
            self._functions[key] = name = f"{prefix}{len(self._functions) or ''}"
            self._unwritten.append((f"def {name}({parameters}):", write))
        return self._functions[key]

    def source(self) -> str:
        while self._unwritten:
            header, write = self._unwritten.pop()
            code = Code(self)
            with code.block(header):
                write(code)
            self._written.append(code)
        return "\n".join("    " * depth + text for code in self._written for depth, text, _ in code.lines)

    def load(self) -> Callable[..., Any]:
        source = self.source()
        namespace = runtime.NAMES | self._constants
        exec(compile(source, "<compiled predicate>", "exec"), namespace)
        entry: Callable[..., Any] = namespace["entry"]
        return entry
