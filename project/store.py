"""The one store of computed results. A result is computed again only when something that it read has changed.

The model is salsa's. A result is a function of its *owner* (a `Program`, the `Files`, ...) and of hashable arguments.
While it is computed, the store notes which results and inputs it reads. When an input changes, its readers become
*dirty*, and their readers in turn become *doubtful*. Nothing runs until a result is asked for. A doubtful result then
brings what it read up to date, in order, and is computed again only if one of those is no longer equal.

    @stored
    def callee_names(program: Program, predicate: Predicate) -> frozenset[str]: ...

A result with arguments outlives its owner's version, so neither it nor its arguments may hold that owner. A result
without arguments belongs to one version. Exceptions are not stored, and recursion is the caller's to bound.

Any thread may ask for a result. The invariant is that a result is clean only if all that it read is clean.
"""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Any, Concatenate, Final, ParamSpec, Protocol, TypeVar

_CLEAN, _DOUBTFUL, _DIRTY = range(3)
# The value of a result that was evicted, or is yet to be computed.
_ABSENT: Final = object()
_VERSIONS_BETWEEN_SWEEPS = 32


class Owner(Protocol):
    @property
    def results(self) -> Results: ...


Value = TypeVar("Value")
Self = TypeVar("Self", bound=Owner)
Arguments = ParamSpec("Arguments")
# A function, followed by its arguments.
_Key = tuple[Any, ...]


class Memo:
    """A result or an input, as a node of the graph of reads."""

    __slots__ = ("is_idle", "key", "readers", "reads", "state", "table", "value")

    def __init__(self, key: Any, table: TrackedResults | None = None, state: int = _CLEAN) -> None:
        self.key = key
        # None for an input.
        self.table = table
        self.state = state
        self.value: Any = _ABSENT
        self.reads: Iterable[Memo] = ()
        self.readers: set[Memo] = set()
        # Nobody has asked for it since the last sweep found it out of date.
        self.is_idle = False


# An ordered set.
Reads = dict[Memo, None]
# What is computed from this is not kept.
_OUTDATED: Final = Memo(None, state=_DIRTY)


class _Thread(threading.local):
    # Those of the result that is being computed.
    reads: Reads | None = None

    def __init__(self) -> None:
        self.computing: set[tuple[object, _Key]] = set()


_THREAD: Final = _Thread()


class Store:
    """What the tables of one workspace share."""

    def __init__(self) -> None:
        # Held to change the graph, and while a table that is `exclusive` computes.
        self.lock = threading.RLock()
        # An input that changes with every revision.
        self.revision = Memo(None)
        self.plain_tables: weakref.WeakSet[PlainResults] = weakref.WeakSet()

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Inputs are changed and invalidated inside this, which starts a new revision."""
        with self.lock:
            ended, self.revision = self.revision, Memo(None)
            _invalidate(ended)
            try:
                yield
            finally:
                # A table that is emptied may have been read by one that was looked at before it.
                while sum(table.empty_if_outdated() for table in [*self.plain_tables]):
                    pass


class Results:
    """The results of one owner."""

    def get(self, owner: Any, key: _Key) -> Any:
        """`function(owner, *arguments)`, where the key is `(function, *arguments)`. `stored` is the typed way in."""
        raise NotImplementedError

    def get_each(self, owner: Any, function: Callable[..., Any], subjects: Iterable[Hashable]) -> list[Any]:
        """`function(owner, subject)` for each subject."""
        return [self.get(owner, (function, subject)) for subject in subjects]

    def note(self, name: Hashable) -> None:
        """Says that the result at hand reads an input of the owner, which goes by this name."""

    def trim(self) -> None:
        """May free the results without arguments, and leaves their readers alone."""

    def release(self) -> None:
        """Says that the owner is done with, and that what read its results must not rely on them."""


def stored(function: Callable[Concatenate[Self, Arguments], Value]) -> Callable[Concatenate[Self, Arguments], Value]:
    """Keeps the results of a function or method with its first argument. Pass the others by position."""

    @wraps(function)
    def recall(owner: Self, /, *arguments: Any) -> Any:
        return owner.results.get(owner, (function, *arguments))

    return recall  # type: ignore[return-value]


class PlainResults(Results):
    """For an owner that nobody edits. A hit is one lookup, and all the results count as one in the graph."""

    def __init__(self, store: Store, values: dict[_Key, Any] | None = None) -> None:
        """`values` are given for an owner that has been superseded. Nothing empties its table."""
        self._store = store
        self._is_superseded = values is not None
        self._start(values or {})
        if not self._is_superseded:
            with store.lock:
                store.plain_tables.add(self)

    def get(self, owner: Any, key: _Key) -> Any:
        values, reads, outer = self._values, self._reads, _THREAD.reads
        value = values.get(key, _ABSENT)
        if outer is reads:
            if value is _ABSENT:
                value = values[key] = key[0](owner, *key[1:])
            return value
        if outer is not None:
            outer[self._whole] = None
            if self._is_superseded:
                outer[self._store.revision] = None
        if value is _ABSENT:
            _THREAD.reads = reads
            try:
                value = values[key] = key[0](owner, *key[1:])
            finally:
                _THREAD.reads = outer
        return value

    def trim(self) -> None:
        values = self._values
        for key in [key for key in [*values] if len(key) == 1]:
            values.pop(key, None)

    def release(self) -> None:
        with self._store.lock:
            if self._whole.readers:
                self._empty()

    def empty_if_outdated(self) -> bool:
        is_outdated = any(memo.state for memo in [*self._reads])
        if is_outdated:
            self._empty()
        return is_outdated

    def _empty(self) -> None:
        _invalidate(self._whole)
        self._start({})

    def _start(self, values: dict[_Key, Any]) -> None:
        self._reads: Reads = {}
        self._whole = Memo(None)
        self._whole.reads = self._reads
        self._values: dict[_Key, Any] = values


class TrackedResults(Results):
    """Notes what each result reads. It may be handed on from one version of its owner to the next."""

    def __init__(self, store: Store, owner: object, *, exclusive: bool = True) -> None:
        """Results are computed one at a time if `exclusive`, so that they may update the state that they build on."""
        self._store = store
        self._owner = weakref.ref(owner)
        self._is_exclusive = exclusive
        self._memos: dict[_Key, Memo] = {}
        self._inputs: dict[Hashable, Memo] = {}
        # By their first argument, or under None.
        self._by_subject: dict[Hashable, set[Memo]] = {}
        self._version = 0

    def get(self, owner: Any, key: _Key) -> Any:
        memo = self._memos.get(key)
        if memo is not None and memo.state == _DOUBTFUL:
            _verify(memo, self._store)
        if memo is None or memo.state or (value := memo.value) is _ABSENT:
            return self._compute(owner, key)
        if (reads := _THREAD.reads) is not None:
            reads[memo] = None
        return value

    def get_each(self, owner: Any, function: Callable[..., Any], subjects: Iterable[Hashable]) -> list[Any]:
        # After an edit nearly all are there, and this loop finds them in a third of the time.
        values: list[Any] = []
        memos, reads = self._memos, _THREAD.reads
        for subject in subjects:
            memo = memos.get((function, subject))
            if memo is None or memo.state or (value := memo.value) is _ABSENT:
                value = self.get(owner, (function, subject))
            elif reads is not None:
                reads[memo] = None
            values.append(value)
        return values

    def note(self, name: Hashable) -> None:
        if (reads := _THREAD.reads) is not None:
            reads[self._inputs.get(name) or self._inputs.setdefault(name, Memo(name))] = None

    def invalidate(self, names: Iterable[Hashable]) -> None:
        """Says that these inputs have changed."""
        with self._store.lock:
            for name in names:
                if memo := self._inputs.pop(name, None):
                    _invalidate(memo)

    def evict(self, function: Callable[..., object], *arguments: Hashable, unlink: bool = False) -> Any:
        """Frees a value, which is returned, and leaves its readers alone. None if there is no such value.

        With `unlink` it also stops following what it read: the caller will compute it again, and tell the readers.
        """
        with self._store.lock:
            memo = self._memos.get((getattr(function, "__wrapped__", function), *arguments))
            if memo is None:
                return None
            if unlink:
                _relink(memo, ())
            value, memo.value = memo.value, _ABSENT
            return None if value is _ABSENT else value

    def forget(self, subjects: Iterable[Hashable]) -> None:
        """Drops the results whose first argument is one of these."""
        with self._store.lock:
            for subject in subjects:
                for memo in [*self._by_subject.get(subject, ())]:
                    self._drop(memo)

    def hand_on(self, successor: object) -> PlainResults:
        """Serves the owner's next version from now on. The table returned serves threads that still use the old one."""
        with self._store.lock:
            self._owner = weakref.ref(successor)
            of_version = [each for each in self._by_subject.get(None, ()) if each.value is not _ABSENT]
            kept = PlainResults(self._store, {memo.key: memo.value for memo in of_version})
            self.forget([None])
            return kept

    def sweep(self) -> None:
        """Call for each version. Now and then it drops the outdated results that nobody asks for any longer."""
        self._version += 1
        if self._version % _VERSIONS_BETWEEN_SWEEPS == 0:
            with self._store.lock:
                for memo in [each for each in self._memos.values() if each.state or each.value is _ABSENT]:
                    if memo.is_idle:
                        self._drop(memo)
                    memo.is_idle = True
                self._inputs = {name: memo for name, memo in [*self._inputs.items()] if memo.readers}

    def release(self) -> None:
        with self._store.lock:
            for memo in [*self._memos.values()]:
                self._drop(memo)
            self.invalidate([*self._inputs])

    def _drop(self, memo: Memo) -> None:
        del self._memos[memo.key]
        about = self._by_subject[subject := _subject(memo.key)]
        about.remove(memo)
        if not about:
            del self._by_subject[subject]
        _relink(memo, ())
        _invalidate(memo)
        memo.value, memo.table = _ABSENT, None

    def _compute(self, owner: Any, key: _Key) -> Any:
        if not self._is_exclusive:
            return self._run(owner, key)
        with self._store.lock:
            # Another thread may have been computing it.
            memo = self._memos.get(key)
            is_there = memo is not None and not memo.state and memo.value is not _ABSENT
            return self.get(owner, key) if is_there else self._run(owner, key)

    def _run(self, owner: Any, key: _Key) -> Any:
        thread, task = _THREAD, (self, key)
        outer, computing = thread.reads, thread.computing
        if task in computing:
            # Storing this inner call would tie a loop in the graph. Its reads count as its caller's.
            return key[0](owner, *key[1:])
        revision = self._store.revision
        reads: Reads = {}
        thread.reads = reads
        computing.add(task)
        try:
            value = key[0](owner, *key[1:])
        except BaseException:
            if outer is not None:
                outer.update(reads)
            raise
        finally:
            thread.reads = outer
            computing.remove(task)
        with self._store.lock:
            is_current = not revision.state and self._owner() is owner and not [each for each in reads if each.state]
            memo = self._keep(key, value, reads) if is_current else _OUTDATED
            if outer is not None:
                outer[memo] = None
            return memo.value if is_current else value

    def _keep(self, key: _Key, value: object, reads: Reads) -> Memo:
        memo = self._memos.get(key)
        if memo is None:
            memo = self._memos[key] = Memo(key, self)
            self._by_subject.setdefault(_subject(key), set()).add(memo)
        if memo.state and not _is_equal(memo.value, value):
            _invalidate(memo)
            memo.value = value
        elif memo.value is _ABSENT:
            memo.value = value
        _relink(memo, tuple(reads))
        memo.state, memo.is_idle = _CLEAN, False
        return memo

    def refresh(self, memo: Memo) -> None:
        """Computes a dirty result again on behalf of a doubtful reader, which has not read it yet."""
        outer, _THREAD.reads = _THREAD.reads, None
        try:
            # The reader will meet the exception itself, if it still asks for this result.
            with suppress(Exception):
                if (owner := self._owner()) is not None and (self, memo.key) not in _THREAD.computing:
                    self._compute(owner, memo.key)
        finally:
            _THREAD.reads = outer


def _subject(key: _Key) -> Hashable:
    subject: Hashable = key[1] if len(key) > 1 else None
    return subject


def _is_equal(old: Any, new: Any) -> bool:
    try:
        return old is new or (type(old) is type(new) and old == new and (type(old) is not dict or [*old] == [*new]))
    except RecursionError:
        return False


def _relink(memo: Memo, reads: tuple[Memo, ...]) -> None:
    if reads != memo.reads:
        for each in memo.reads:
            each.readers.discard(memo)
        for each in reads:
            each.readers.add(memo)
        memo.reads = reads


def _invalidate(changed: Memo) -> None:
    """Makes it and its readers dirty, and all that depends on those doubtful."""
    changed.state = _DIRTY
    pending = [reader for reader in changed.readers if not reader.state]
    for reader in changed.readers:
        reader.state = _DIRTY
    for memo in pending:
        for reader in memo.readers:
            if not reader.state:
                reader.state = _DOUBTFUL
                pending.append(reader)


def _verify(doubted: Memo, store: Store) -> None:
    """Leaves a doubtful result clean or dirty. It keeps its own stack, since a chain of reads may be of any length."""
    stack = [(doubted, iter(doubted.reads))]
    while stack:
        memo, reads = stack[-1]
        if memo.state == _DOUBTFUL and (read := next((each for each in reads if each.state), None)):
            stack.append((read, iter(read.reads)))
            continue
        stack.pop()
        with store.lock:
            if memo.state == _DOUBTFUL:
                memo.state = _DIRTY if any(each.state for each in memo.reads) else _CLEAN
                memo.is_idle = False
        if stack and memo.state and memo.table is not None:
            memo.table.refresh(memo)
        if stack and memo.state:
            with store.lock:
                stack[-1][0].state = _DIRTY


@contextmanager
def recording() -> Iterator[Reads]:
    """Collects what this thread reads meanwhile. It does not count as read by the result at hand."""
    reads: Reads = {}
    outer, _THREAD.reads = _THREAD.reads, reads
    try:
        yield reads
    finally:
        _THREAD.reads = outer


class Snapshot:
    """What some work has read, for an owner that keeps the outcome of that work by itself."""

    def __init__(self, store: Store, reads: Reads) -> None:
        """The reads come from a `recording`. They now count as read by the result at hand."""
        self._store = store
        self._reads = reads
        self._values = [memo.value for memo in reads]
        _count_as_read(reads)

    def holds(self) -> bool:
        """Whether all of it is as it was. If so, it counts as read by the result at hand."""
        for memo, value in zip(self._reads, self._values, strict=True):
            if memo.state == _DOUBTFUL:
                _verify(memo, self._store)
            if memo.state and memo.table is not None:
                memo.table.refresh(memo)
            if memo.state or memo.value is not value or (value is _ABSENT and memo.table is not None):
                return False
        _count_as_read(self._reads)
        return True


def _count_as_read(reads: Reads) -> None:
    if (outer := _THREAD.reads) is not None:
        outer.update(reads)


def input_names(reads: Reads, stands_for_all: Callable[[Hashable], bool]) -> set[Hashable]:
    """The inputs that the reads rest on. If a result's first read `stands_for_all`, its others are not followed."""
    names, seen, pending = set(), set(reads), [*reads]
    for memo in pending:
        further = memo.reads
        if memo.table is None:
            names.add(memo.key)
        elif (first := next(iter(further), None)) is not None and stands_for_all(first.key):
            further = [first]
        # Another thread may add to the reads meanwhile, so they are copied first.
        new = [each for each in [*further] if each not in seen]
        pending += new
        seen.update(new)
    return names
