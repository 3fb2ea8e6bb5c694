"""Compiles a rule to a Python function of nested loops over indexes. Constants enter it by reference only.

For `path(X, Z) :- path(X, Y), edge(Y, Z)`, reading only the new tuples of `path`, it emits (less its step counting):

    def run(out, i0, i1):
     for _ in ONCE:
      for v2, t0 in i0.items():      # X is only copied to the head, so its values travel as the set t0
       t1 = i1.get(v2)
       if t1 is None: continue
       for v1 in t1:
        out[v1].update(t0)

A long join is cut into stretches, each of which leaves a set of the bindings that are still needed. That keeps it
under Python's limit of 20 nested blocks, and merges the paths that differ only in variables no longer needed.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from types import CodeType
from typing import Any, Final

from plint.datalog.evaluation.meter import BATCH, Meter
from plint.datalog.evaluation.operations import FlatRule, Kind, Operation
from plint.datalog.evaluation.planning import order
from plint.datalog.evaluation.relations import Groups, Relation, Shape, bundle
from plint.datalog.evaluation.rules import Key
from plint.datalog.evaluation.values import NoValue, Record, record

_MOST_LOOPS: Final = 14


@dataclass(slots=True)
class Join:
    source: str
    function: Callable[..., None]
    # The indexes that the function takes; None stands for the new tuples.
    reads: list[tuple[Relation | None, Shape]]
    # Results of aggregates, by the values that they share with the rule.
    memos: list[dict[Any, Any]]

    def run(self, out: Groups, delta: Relation) -> None:
        """Adds the head's tuples to `out`, a `defaultdict(set)`."""
        self.function(out, *[(delta if source is None else source).index(shape) for source, shape in self.reads])


def compile_join(
    rule: FlatRule, shape: Shape, relation: Callable[[Key], Relation], meter: Meter, delta: Operation | None = None
) -> Join:
    """`shape` is how the head's tuples are grouped, and `delta` the scan that reads only new tuples."""
    module = _Module(rule, relation, meter, delta)
    keys, values = ([rule.head[column] for column in part] for part in shape)
    body = _Body(module, rule.body, (), rule.head)
    if len(values) == 1 and rule.head.count(values[0]) == 1:
        body.carry_as_set(values[0])
    body.emit()
    entry = f"out[{body.bundle(keys)}]"
    body.line(f"{entry}.update({body.carried})" if body.carried else f"{entry}.add({body.bundle(values)})")
    header = f"def run({', '.join(['out', *module.indexes.values()])}):"
    source = "\n".join([header, " n = 0", *module.preamble, *body.lines, " spend(n)", ""])
    exec(_compiled(source), module.namespace)
    return Join(source, module.namespace["run"], module.reads, module.memos)


@lru_cache(maxsize=2048)
def _compiled(source: str) -> CodeType:
    return compile(source, "<join>", "exec")


class _Module:
    """What the bodies of one rule share: indexes, constants and the functions of negations and aggregates."""

    def __init__(self, rule: FlatRule, relation: Callable[[Key], Relation], meter: Meter, delta: Operation | None):
        self.rule, self.relation, self.delta = rule, relation, delta
        self.namespace: dict[str, Any] = {f"v{slot}": value for slot, value in rule.constants.items()}
        self.namespace.update(ONCE=(0,), NONE=frozenset(), Record=Record, record=record, NoValue=NoValue)
        self.namespace.update(spend=meter.spend, skip=lambda error: meter.skipped(rule.number, error))
        self.indexes: dict[tuple[Key | None, Shape], str] = {}
        self.reads: list[tuple[Relation | None, Shape]] = []
        self.memos: list[dict[Any, Any]] = []
        self.preamble: list[str] = []
        self.count = 0

    def name(self, prefix: str) -> str:
        self.count += 1
        return f"{prefix}{self.count - 1}"

    def refer(self, value: Any) -> str:
        self.namespace[name := self.name("k")] = value
        return name

    def index(self, scan: Operation, keys: Sequence[int], values: Sequence[int]) -> str:
        """The name of an index from some of the scan's slots to others."""
        shape = tuple(map(scan.args.index, keys)), tuple(map(scan.args.index, values))
        key = None if scan is self.delta else scan.subject
        if (key, shape) not in self.indexes:
            self.indexes[key, shape] = f"i{len(self.indexes)}"
            self.reads.append((None if key is None else self.relation(key), shape))
        return self.indexes[key, shape]

    def estimate(self, scan: Operation, bound: set[int]) -> float:
        relation = self.relation(scan.subject)
        fanout = float(relation.size)
        for column, slot in enumerate(scan.args):
            if slot in bound and fanout > 1:
                fanout = max(fanout / relation.distinct(column), 1.0)
        return fanout

    def define(self, operation: Operation) -> str:
        """A function of the shared slots: whether the body has a solution, or the fold over its solutions."""
        name, parameters = self.name("f"), ", ".join(f"v{slot}" for slot in operation.args)
        if operation.kind is Kind.ABSENT:
            body = _Body(self, operation.body, operation.args, (), indent=2)
            body.emit()
            body.line("return True")
            opening, closing = [], ["  return False"]
        else:
            # Every slot counts as needed, since solutions that differ only in a `_` are different solutions.
            everything = [slot for part in operation.body for slot in part.slots]
            body = _Body(self, operation.body, operation.args, [*everything, operation.value], indent=2)
            body.emit()
            body.line(f"found.append(v{operation.value})")
            self.memos.append({})
            memo, key = self.refer(self.memos[-1]), body.bundle(operation.args)
            opening = [f"  if {key} in {memo}: return {memo}[{key}]", "  found = []"]
            closing = [f"  {memo}[{key}] = found = {self.refer(operation.subject.run)}(found)", "  return found"]
        self.preamble += [f" def {name}({parameters}):", "  nonlocal n", *opening, *body.lines, *closing]
        return f"{name}({parameters})"


class _Body:
    def __init__(
        self, module: _Module, body: Sequence[Operation], given: Sequence[int], needed: Sequence[int], indent: int = 1
    ) -> None:
        self.module, self.margin, self.indent = module, indent, indent
        self.given = {*module.rule.constants, *given}
        scans = sum(operation.kind in (Kind.SCAN, Kind.EACH) and operation is not module.delta for operation in body)
        estimate = module.estimate if scans > 1 else lambda scan, bound: 1.0
        self.operations = order(body, self.given, estimate, needed, module.delta)[0]
        self.uses = Counter([*needed, *(slot for operation in body for slot in operation.slots)])
        self.last_use = {slot: place for place, operation in enumerate(self.operations) for slot in operation.slots}
        self.last_use.update(dict.fromkeys(needed, len(self.operations)))
        self.bound = set(self.given)
        self.lines: list[str] = []
        self.cuts = self._find_cuts()
        # The slot whose values travel as a set, and the name of that set once it is bound.
        self.set_slot: int | None = None
        self.carried = ""

    def _outputs(self, operation: Operation, bound: set[int]) -> list[int]:
        return [slot for slot in operation.slots if slot not in bound and self.uses[slot] > 1]

    def _find_cuts(self) -> set[int]:
        bound, loops = set(self.given), []
        for place, operation in enumerate(self.operations):
            outputs = self._outputs(operation, bound)
            if operation.kind is Kind.EACH or (operation.kind is Kind.SCAN and outputs):
                loops.append((place, outputs))
            bound.update(operation.slots)
        cuts, depth, first_death = set(), 0, len(self.operations)
        for number, (place, outputs) in enumerate(loops):
            if 2 * depth >= _MOST_LOOPS or (depth >= 3 and first_death < place and len(loops) - number >= 2):
                cuts.add(place)
                depth, first_death = 1, len(self.operations)
            depth += 1
            first_death = min([first_death, *(self.last_use[slot] for slot in outputs)])
        return cuts

    def carry_as_set(self, slot: int) -> None:
        """Handles a slot's values as one set, if a scan binds the slot and later goals only look it up."""
        bound, seen = set(self.given), False
        for place, operation in enumerate(self.operations):
            if seen and place in self.cuts:
                return
            if slot in operation.slots:
                if not seen and (operation.kind is not Kind.SCAN or slot in bound):
                    return
                looks_up = operation.kind is Kind.SCAN and not self._outputs(operation, bound)
                if seen and not looks_up and not operation.negated_scan:
                    return
                seen = True
            bound.update(operation.slots)
        if seen:
            self.set_slot = slot

    def line(self, text: str) -> None:
        self.lines.append(" " * self.indent + text)

    def bundle(self, slots: Sequence[int]) -> str:
        return bundle([f"v{slot}" for slot in slots])

    def loop(self, targets: str, collection: str, method: str = "") -> None:
        self.line(f"n += len({collection})")
        self.line(f"if n > {BATCH}: n = spend(n)")
        self.line(f"for {targets} in {collection}{method}:")
        self.indent += 1

    def fetch(self, index: str, keys: Sequence[int]) -> str:
        self.line(f"{(name := self.module.name('t'))} = {index}.get({self.bundle(keys)})")
        self.line(f"if {name} is None: continue")
        return name

    def emit(self) -> None:
        self.line("for _ in ONCE:")
        self.indent += 1
        for place, operation in enumerate(self.operations):
            if place in self.cuts:
                self._cut(place)
            if operation.kind is Kind.SCAN:
                self._scan(operation)
            elif scan := operation.negated_scan:
                self._look_up(scan, present=False)
            else:
                self._calculate(operation)
            self.bound.update(operation.slots)

    def _cut(self, place: int) -> None:
        self.bound = {slot for slot in self.bound if slot in self.given or self.last_use[slot] >= place}
        live, name = self.bundle(sorted(self.bound - self.given)), self.module.name("rows")
        self.lines.insert(0, f"{' ' * self.margin}{name} = set()")
        self.line(f"{name}.add({live})")
        self.indent = self.margin
        self.loop(live, name)

    def _scan(self, scan: Operation) -> None:
        keys = [slot for slot in scan.args if slot in self.bound]
        outputs = self._outputs(scan, self.bound)
        index = self.module.index
        stored = self.module.relation(scan.subject).shape[1]
        if not outputs:
            self._look_up(scan, present=True)
        elif self.set_slot in outputs:
            assert self.set_slot is not None
            others = [slot for slot in outputs if slot != self.set_slot]
            if others and not keys:
                self.carried = self.module.name("t")
                self.loop(f"{self.bundle(others)}, {self.carried}", index(scan, others, [self.set_slot]), ".items()")
                return
            if others:
                self.loop(self.bundle(others), self.fetch(index(scan, keys, others), keys))
            keys = [slot for slot in scan.args if slot in keys or slot in others]
            self.carried = self.fetch(index(scan, keys, [self.set_slot]), keys)
        elif len(outputs) == len(scan.args) > 1:
            last = scan.args[stored[0]]
            others, name = [slot for slot in outputs if slot != last], self.module.name("t")
            self.loop(f"{self.bundle(others)}, {name}", index(scan, others, [last]), ".items()")
            self.loop(f"v{last}", name)
        else:
            self.loop(self.bundle(outputs), self.fetch(index(scan, keys, outputs), keys))

    def _look_up(self, scan: Operation, present: bool) -> None:
        known = [slot for slot in scan.args if slot in self.bound]
        if self.carried and self.set_slot in known:
            keys, name = [slot for slot in known if slot != self.set_slot], self.module.name("t")
            values = f"{self.module.index(scan, keys, [self.set_slot])}.get({self.bundle(keys)}, NONE)"
            self.line(f"{name} = {self.carried} {'&' if present else '-'} {values}")
            self.line(f"if not {name}: continue")
            self.carried = name
            return
        keys, last = ([scan.args[column] for column in part] for part in self.module.relation(scan.subject).shape)
        if len(known) == len(scan.args):
            test = f"{self.bundle(last)} in {self.module.index(scan, keys, last)}.get({self.bundle(keys)}, NONE)"
        elif known == keys:
            test = f"{self.bundle(keys)} in {self.module.index(scan, keys, last)}"
        else:
            test = f"{self.bundle(known)} in {self.module.index(scan, [], known)}.get((), NONE)"
        self.line(f"if {'not ' * present}{test}: continue")

    def _match(self, slot: int | None, value: str) -> None:
        self.line(f"if v{slot} != {value}: continue" if slot in self.bound else f"v{slot} = {value}")
        assert slot is not None
        self.bound.add(slot)

    def _attempt(self, value: str) -> None:
        self.line(f"try: t = {value}")
        self.line("except NoValue as error: skip(error); continue")

    def _call(self, operation: Operation) -> str:
        run, args = self.module.refer(operation.subject.run), [f"v{slot}" for slot in operation.args]
        inline: str | None = operation.subject.inline
        return f"({inline.format(*args, run=run)})" if inline else f"{run}({', '.join(args)})"

    def _calculate(self, operation: Operation) -> None:
        args, result = operation.args, operation.result
        match operation.kind:
            case Kind.SAME:
                known, other = args if args[0] in self.bound else args[::-1]
                self._match(other, f"v{known}")
            case Kind.BUILD if result in self.bound:
                self.line(f"if type(v{result}) is not Record: continue")
                self.line(f"t = v{result}.parts")
                self.line(f"if len(t) != {len(args) + 1} or t[0] != {self.module.refer(operation.subject)}: continue")
                for position, slot in enumerate(args, 1):
                    self._match(slot, f"t[{position}]")
            case Kind.BUILD:
                parts = [self.module.refer(operation.subject), *(f"v{slot}" for slot in args)]
                self._match(result, f"record({', '.join(parts)})")
            case Kind.COMPUTE:
                self._attempt(self._call(operation))
                self._match(result, "t")
            case Kind.CHECK:
                self._attempt(self._call(operation))
                self.line("if not t: continue")
            case Kind.EACH if result in self.bound:
                self._attempt(f"v{result} in {self._call(operation)}")
                self.line("if not t: continue")
            case Kind.EACH:
                self._attempt(self._call(operation))
                self.line(f"for v{result} in {self.module.refer(_until_no_value)}(t, skip):")
                self.indent += 1
                self.line("n += 1")
                self.line(f"if n > {BATCH}: n = spend(n)")
            case Kind.ABSENT:
                self.line(f"if {self.module.define(operation)}: continue")
            case Kind.FOLD:
                self._attempt(self.module.define(operation))
                self.line("if t is None: continue")
                self._match(result, "t")


def _until_no_value(values: Any, skip: Callable[[NoValue], None]) -> Any:
    try:
        yield from values
    except NoValue as error:
        skip(error)
