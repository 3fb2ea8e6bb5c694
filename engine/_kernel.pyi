"""The compiled core of the engine: see `kernel/kernel.h`.

A template is a term as clauses and tables store it: a variable is a `Slot`, and a compound is a tuple. The kernel
trusts the templates and the code that it is given, so they must be used as `to_templates` and `bodies` made them.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Final, Self, final

from plint.grammar.terms import Term, Var

@final
class Registers:
    # The steps that are left until `next_slice` is called, and how many of all steps so far were not inferences.
    fuel: int
    surcharge: int
    # The steps that a call of Python counts as.
    python_cost: int
    # Add to it when a name may have changed its meaning.
    meanings: int
    # The kernel updates a predicate by itself only while the predicate's `journal` is this.
    journal: int
    # Which calls are watched: 0 none, 1 those of clauses and of built-ins with an effect, 2 all.
    observing: int
    # 0 off, 1 fail, 2 call `occurs_error`.
    occurs_check: int
    is_strict: bool
    # Whether 4 / 2 is 2 and 3 / 2 is 1.5.
    divides_exactly: bool
    shares_lists: bool
    modules: dict[str, Any]
    globals: dict[str, Term]
    functions: dict[tuple[str, int], Callable[..., Any]]
    prolog_error: type[Exception]
    # The continuation that was running when `run` last raised.
    interrupted: Any
    next_slice: Callable[[], None]
    check_budgets: Callable[[], None]
    # Given the predicate, the arguments, the continuation and the node, it returns the continuation for the call.
    observer: Callable[[Any, tuple[Term, ...], Any, Any], Any] | None
    # For `kernel/ancestors.c`. `effects` goes up whenever something happens that spoils the proof of a loop.
    effects: int
    is_comparing: bool
    window_cells: int
    shapes: dict[Any, int] | None
    latest: list[Any] | None
    set_item: Callable[[Any, Any, Any], None]
    repeated: Callable[[Any, tuple[Term, ...], Any, bool], None]
    wake: Callable[[Any], Any]
    run_cleanups: Callable[[], None]
    leave_catch: Callable[[Any], Any]
    compile: Callable[[StoredClause], None]
    # The predicate for a module and a key, and whether that holds until `meanings` changes.
    link: Callable[[Any, tuple[str, int]], tuple[Procedure, bool]]
    module_named: Callable[[str], Any]
    qualify: Callable[[Term, Any], Term]
    compare_constants: Callable[[Any, Any], int]
    place_error: Callable[[Any, Any], Exception]
    # These raise.
    not_callable: Callable[[Term, int], None]
    no_matching_rule: Callable[[Any, tuple[Term, ...]], None]
    occurs_error: Callable[[Var, Term], None]
    cyclic_error: Callable[[], None]

@final
class Undo:
    """A trail entry that calls `action(*arguments)`."""

    action: Final[Callable[..., object]]
    arguments: Final[tuple[Any, ...]]
    def __init__(self, action: Callable[..., object], arguments: tuple[Any, ...]) -> None: ...

@final
class Trail:
    def __len__(self) -> int:
        """A mark: whatever is bound from now on, to a variable that exists now, can be undone to here."""
    def append(self, entry: Var | Undo) -> None: ...
    def since(self, mark: int) -> list[Var | Undo]: ...
    def forget(self, mark: int) -> None:
        """Drops the entries after the mark, and undoes nothing."""
    def protect(self) -> None:
        """Keeps trailing the variables that exist now, even when no choice point is younger than they are."""

@final
class Choices:
    """The choice points. One of the kernel's own reads as None."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int) -> Any: ...
    def append(self, choice: tuple[Any, ...]) -> None: ...
    def pop(self) -> Any: ...
    def truncate(self, height: int) -> None: ...

@final
class Marker: ...

@final
class Slot:
    index: Final[int]

@final
class Bag:
    """The solutions that a `findall/3` has collected."""

    solutions: Final[list[Term]]
    is_closed: bool

@final
class Code:
    def __init__(self, nodes: tuple[tuple[Any, ...], ...], first: int, cut_slot: int, room: int) -> None: ...

@final
class Frame:
    """A continuation inside a body. It reads as `(PROCEED, next continuation, node, terms, place)`."""

    def __getitem__(self, index: int) -> Any: ...
    def moved(self, following: Any, terms: list[Term]) -> Frame:
        """The same place in the body with other terms, before another continuation. Its cuts become local."""

@final
class StoredClause:
    # The templates of the arguments and of the body, and the number of their variables.
    head: Final[tuple[Any, ...]]
    body: Final[Any]
    size: Final[int]
    # Where the body's goals are looked up.
    module: Final[Any]
    # The generation at which it was erased, or `ALIVE`.
    died: Final[int]
    # The path and the offset in it, for a clause that was loaded, and the names that its slots have there.
    origin: tuple[str, int] | None
    names: dict[int, str] | None
    # Its place in `Database.references`.
    number: int | None
    # While it is counted: how often its head matched a call, and how often its body then succeeded.
    is_counted: bool
    entries: int
    exits: int
    def __init__(self, head: tuple[Any, ...], body: Any, size: int, module: Any) -> None: ...
    def set_code(self, code: Code) -> None: ...

@final
class Chain:
    live: Final[int]
    def __iter__(self) -> Iterator[StoredClause]: ...

class Procedure:
    name: Final[str]
    arity: Final[int]
    module: Final[Any]
    clauses: Final[Chain]
    generation: Final[int]
    dynamic: bool
    is_tabled: bool
    # Made of `=>` rules.
    single_sided: bool
    # The positions of the arguments that get the caller's module.
    qualified: tuple[int, ...]
    journal: int
    def __new__(cls, name: str, arity: int, module: Any) -> Self: ...
    def add(self, clause: StoredClause, in_front: bool = False, /) -> None: ...
    def erase(self, clause: StoredClause, /) -> None: ...
    def clear(self) -> None: ...
    def candidates(self, arguments: Sequence[Term], /) -> Iterator[StoredClause]:
        """In order and by the logical update view, all the clauses that match and some that do not."""
    def wrap(self, wrapper: Callable[[Any, tuple[Term, ...], Any], Any] | None, /) -> None:
        """Gives its calls to a function of the predicate, the arguments and the continuation."""
    def implement(
        self, function: Callable[..., Any], converters: tuple[Any, ...], kind: int, in_module: bool, effect: int, /
    ) -> None: ...

registers: Final[Registers]
trail: Final[Trail]
choices: Final[Choices]
# (attributes, value, variable) for each attributed variable that was bound and whose hooks have not run yet.
pending: Final[list[tuple[dict[str, Any], Term, Var]]]
# (position in `choices`, action) for the choice points that must be told when they are discarded. The action is given
# the reason: `!`, or `exception(Ball)`.
cleanups: Final[list[tuple[int, Callable[[Term], object]]]]

SUCCEED: Final[Marker]
EXHAUSTED: Final[Marker]
CALL_GOAL: Final[Marker]
RESOLVE: Final[Marker]
COUNT_EXIT: Final[Marker]
CATCHER: Final[Marker]
LEAVE_CATCH: Final[Marker]
# `(LEAVE_CALL, k, call)` follows a call that was compared with its ancestors. `call.predicate` is what was called.
LEAVE_CALL: Final[Marker]
PROCEED: Final[Marker]

def run(k: Any, base: int, /) -> bool:
    """Runs until `SUCCEED`, or until the choice point at `base` is reached. `k` is None to backtrack."""

def reset() -> None:
    """Empties the trail and the choice points, and gives back spare memory."""

def unify(left: Any, right: Any, /) -> bool:
    """May leave bindings behind when it fails: backtracking takes them back. Ends on cyclic terms."""

def identical(left: Any, right: Any, /) -> bool: ...
def compare(left: Any, right: Any, /) -> int:
    """The standard order: -1, 0 or 1. Ends on cyclic terms."""

def undo_to(mark: int, /) -> None:
    """Takes back all that happened since `mark = len(trail)`."""

def on_backtracking(action: Callable[..., object], /, *arguments: Any) -> None: ...
def to_templates(
    terms: Sequence[Any], shares_lists: bool, places: dict[Var, int] | None, /
) -> tuple[tuple[Any, ...], list[Var]]:
    """The templates, and the variables in order. `places` numbers those: by the complement if one has no value yet."""

def build(templates: tuple[Any, ...], size: int, /) -> tuple[list[Any], list[Any]]:
    """The terms, and the new variable of each slot that occurs."""

def match(templates: tuple[Any, ...], terms: Sequence[Any], size: int, /) -> bool: ...
def subsume(templates: tuple[Any, ...], terms: Sequence[Any], size: int, /) -> bool:
    """Like `match`, but fails rather than bind a variable of the terms."""

def copy(term: Any, renamed: dict[Var, Any] | None, attributed: list[Var], /) -> Any:
    """A copy without attributes. The variables that have some are added to `attributed`."""

def term_variables(term: Term, /) -> list[Var]:
    """Depth first, left to right, each once."""

def is_ground(term: Term, /) -> bool: ...
def is_cyclic(term: Term, /) -> bool: ...
def variant_key(term: Term, limit: int, variables: list[Any] = ..., /) -> tuple[Any, ...] | None:
    """A flat value that is equal for exactly the variants of the term. Its variables are added to `variables`.

    None if the term has more than `limit` cells (as a cyclic one has) or an attributed variable.
    """

def list_prefix(term: Any, /) -> tuple[list[Any], Term]:
    """The dereferenced elements and what follows them: `NIL` for a proper list, a list cell for a cyclic one."""

def new_variables(count: int, tail: Term, /) -> Term:
    """A list of so many, in front of the tail."""
