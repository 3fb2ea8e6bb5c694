"""Code that picks a clause: a switch on one argument, then the heads and guards of the clauses that remain.

A choice point is pushed only after a clause's head and tests have succeeded, and not at all if a cut follows them or
they rule out the clauses below. `retry` functions take up the clauses below, one each.
"""

from __future__ import annotations

from typing import Any, Final

from plint.engine.compiler.arithmetic import IntegerPath, is_integral
from plint.engine.compiler.bodies import BodyCompiler, commits, pure_prefix
from plint.engine.compiler.code import Code, Knowledge, Unit
from plint.engine.compiler.goals import general_test, inlined, wake_first
from plint.engine.compiler.guards import excludes, opening_guard, refuses
from plint.engine.compiler.holes import Mode, postponed, version_of
from plint.engine.compiler.terms import fill, has_functor, is_constant, subsume_with, take_apart, unify_with
from plint.engine.interpreter import body_of
from plint.engine.predicates import Chain, Predicate, StoredClause, template_key, term_key
from plint.engine.templates import Slot, Template
from plint.grammar.terms import NIL

Clauses = tuple[StoredClause, ...]

# How many clauses of each case of the switch stand in the entry function itself.
_MOST_INLINE: Final = 4
# Retries call each other. Every so many go by way of the trampoline, which keeps Python's stack low.
_MOST_NESTED_RETRIES: Final = 8


def _switch_key(template: Template) -> Any:
    return template_key(template) if type(template) in (tuple, list, str, int) or template is NIL else None


class PredicateCompiler:
    def __init__(self, predicate: Predicate, sample: Any, mode: Mode) -> None:
        self.unit = Unit()
        self._mode = mode
        self._predicate = predicate
        self._clauses = tuple(predicate.clauses)
        self._bodies = {clause: BodyCompiler(body_of(clause), predicate, mode) for clause in self._clauses}
        self._arguments = "".join(f"a{position}, " for position in range(predicate.arity))
        self._terms = f"filled(({self._arguments}), {mode})" if any(mode) else f"({self._arguments})"
        self._position = self._switch_position(sample)
        self.unit.function("entry", "entry", f"{self._arguments}k", self._write_entry)

    def _switch_position(self, sample: Any) -> int | None:
        """The argument that is bound in the sample call and tells most clauses apart, the first among equals."""

        def merit(position: int) -> tuple[bool, int]:
            keys = {_switch_key(clause.head[position]) for clause in self._clauses} - {None}
            return bool(keys) and term_key(sample[position]) is not None, len(keys)

        best = max(range(self._predicate.arity), key=merit, default=None)
        return best if best is not None and merit(best)[0] else None

    def _write_entry(self, code: Code) -> None:
        with code.block("for _ in clock.ticks:"):
            if self._position is None:
                self._write_clauses(self._clauses, code, switched=False)
            else:
                self._write_switch(self._position, code)
        version = version_of(self._predicate, self._mode)
        code.add(f"return ({postponed(version)}, k, {self.unit.constant(version)}, ({self._arguments}))")

    def _write_switch(self, position: int, code: Code) -> None:
        name = f"a{position}"
        keys = {clause: _switch_key(clause.head[position]) for clause in self._clauses}
        examples = {key: clause.head[position] for clause, key in keys.items() if key is not None}
        try_all = f"return {self._retry(self._clauses)}((None, k, len(trail), {self._arguments}))"
        with code.block(f"while type({name}) is Var:"):
            code.add(f"if {name}.ref is None: {try_all}")
            code.add(f"{name} = {name}.ref")

        def write_case(test: str | None, key: Any) -> None:
            clauses = [clause for clause in self._clauses if keys[clause] is None or keys[clause] == key]
            clauses = [clause for clause in clauses if not refuses(opening_guard(clause), position, key)]
            with code.block(f"if {test}:"):
                self._write_clauses(tuple(clauses), code, switched=True)

        if compounds := [key for key in examples if type(key) is tuple]:
            with code.block(f"if type({name}) is list:"):
                for key in compounds:
                    write_case(has_functor(name, examples[key], code), key)
        for key in examples:
            if type(key) is not tuple:
                write_case(is_constant(name, key, code), key)
        code.add(f"if type({name}) is AttributedVar: {try_all}")
        self._write_clauses(tuple(clause for clause in self._clauses if keys[clause] is None), code, switched=True)

    def _write_clauses(self, clauses: Clauses, code: Code, switched: bool) -> None:
        for index, clause in enumerate(clauses[:_MOST_INLINE]):
            if not self._write_clause(clause, clauses[index + 1 :], code, switched, is_entry=True):
                return
        code.add(self._go_on(clauses[_MOST_INLINE:], f"(None, k, len(trail), {self._arguments})"))

    def _go_on(self, clauses: Clauses, choice: str) -> str:
        if clauses and choice == "c" and len(clauses) % _MOST_NESTED_RETRIES == 0:
            return f"return ({self._retry(clauses)}, k, mark, {self._arguments})"
        if clauses:
            return f"return {self._retry(clauses)}({choice})"
        if self._predicate.single_sided:
            return f"raise no_matching_rule({self.unit.constant(self._predicate)}, {self._terms})"
        return "return None"

    def _retry(self, clauses: Clauses) -> str:
        def write(code: Code) -> None:
            code.add(f"_, k, mark, {self._arguments}= c")
            if not clauses or self._write_clause(clauses[0], clauses[1:], code, switched=False, is_entry=False):
                code.add(self._go_on(clauses[1:], "c"))

        return self.unit.function(clauses, "retry", "c", write)

    def _write_clause(self, clause: StoredClause, rest: Clauses, code: Code, switched: bool, is_entry: bool) -> bool:
        """Returns whether the code can fail on to the next line."""
        compiler = self._bodies[clause]
        body = compiler.body
        has_rivals = bool(rest) or self._predicate.single_sided
        known = Knowledge(fail="break", tentative=True) if has_rivals else Knowledge()
        chain = Chain()
        for remaining in (clause, *rest):
            chain.add(remaining)
        site = self.unit.constant((self._predicate, chain.first))
        known.bail = f"return interpret_clauses({site}, {self._terms}, k{', mark' * has_rivals})"
        attempt = Code(self.unit) if has_rivals else code
        unmatched = self._read_arguments(clause, attempt, known, switched)
        tests, node = pure_prefix(body.first) if has_rivals else ([], body.first)

        # A comparison of integers that are already there comes before the rest of the head, which may build much.
        guard = opening_guard(clause) if tests else None
        is_early = guard is not None and all(is_integral(operand, known) for operand in tests[0].arguments)
        is_cut = commits(node, body.cut_slot)
        is_exclusive = is_early and guard is not None and not is_cut and all(excludes(guard, other) for other in rest)
        is_early = is_early and (bool(unmatched) or is_exclusive)
        if is_early:
            path = IntegerPath(attempt, known)
            comparison = path.comparison(tests[0].key[0], *tests[0].arguments)
            attempt.add(f"sure = {path.condition}")
            attempt.require(f"not sure or {comparison}", known)
        for name, template in unmatched:
            (subsume_with if self._predicate.single_sided else unify_with)(name, template, attempt, known)
        if is_early and (builtin := inlined(tests[0])):
            wake_first(attempt, known)
            attempt.require(f"sure or {general_test(tests.pop(0), builtin, attempt, known)}", known)
        if tests or (is_cut and has_rivals):
            compiler.write_tests(tests, attempt, known)

        if is_cut and node is not None and not known.may_wake:
            node = node.next
        if not has_rivals:
            self._fill_holes(clause, compiler.live_at(node), code, known)
            self._note_height(compiler, node, code, known)
            compiler.write(node, code, known, loops=is_entry)
            return False
        mark = "mark" if known.has_bound or not is_entry else "len(trail)"
        if is_entry and known.has_bound:
            code.add("mark = len(trail)")
        can_fail = any(text.endswith("break") for _, text, _ in attempt.lines)
        with code.attempt(attempt, known, mark):
            self._fill_holes(clause, compiler.live_at(node), code, known)
            self._note_height(compiler, node, code, known)
            if not is_cut:
                unless_sure = "if not sure: " * (is_exclusive and not self._predicate.single_sided)
                code.add(f"{unless_sure}choices.append(({self._retry(rest)}, k, {mark}, {self._arguments}))")
            compiler.write(node, code, known, loops=is_entry)
        return can_fail

    def _fill_holes(self, clause: StoredClause, live: int, code: Code, known: Knowledge) -> None:
        """This part of the head cannot fail, so it waits until the tests have passed."""
        for position, index in enumerate(self._mode):
            if index:
                fill(f"a{position}", index, clause.head[position], code, known, live)

    @staticmethod
    def _note_height(compiler: BodyCompiler, node: Any, code: Code, known: Knowledge) -> None:
        slot = compiler.body.cut_slot
        if compiler.is_live(slot, node):
            code.add(f"v{slot} = len(choices)")
            known.assigned.add(slot)

    def _read_arguments(
        self, clause: StoredClause, code: Code, known: Knowledge, switched: bool
    ) -> list[tuple[str, Template]]:
        """Does the part of the head that binds nothing and cannot fail. Returns the rest."""
        unmatched = []
        for position, template in enumerate(clause.head):
            if self._mode[position]:
                continue
            name = f"a{position}"
            is_known = switched and position == self._position
            if type(template) is Slot and template.index not in known.assigned:
                unify_with(name, template, code, known)
                if is_known:
                    known.dereferenced.add(template.index)
            elif is_known and type(template) is tuple:
                unmatched += take_apart(name, template, code, known)
            elif not (is_known and is_constant(name, template, code)):
                unmatched.append((name, template))
        return unmatched
