"""Translates the program's predicates, as they are needed, into the clauses that the prover runs."""

from __future__ import annotations

import os
import re
import weakref
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from plint.analysis.program import goals as normal
from plint.analysis.program.call_graph import definition
from plint.analysis.program.meta_calls import without_existentials
from plint.analysis.program.normalisation import normalise
from plint.analysis.program.predicates import Predicate
from plint.analysis.program.program import Program
from plint.analysis.termination.symbolic import clauses as lowered
from plint.analysis.termination.symbolic.arithmetic import is_fractional
from plint.analysis.termination.symbolic.clauses import (
    FAIL,
    TRUE,
    CallTerm,
    Catch,
    Collect,
    Commit,
    Either,
    Goal,
    If,
    Invoke,
    Primitive,
    Procedure,
    Sequenced,
    Site,
    Unseen,
)
from plint.analysis.termination.symbolic.terms import (
    EMPTY_LIST,
    MAX_DEPTH,
    EmptyCompound,
    Real,
    Term,
    TooLarge,
    from_engine,
    number,
    subterms,
)
from plint.engine.systems import system_of
from plint.engine.systems.signatures import Use
from plint.grammar import syntax
from plint.grammar.clauses import Clause
from plint.grammar.dialects import Dialect
from plint.grammar.reader import read_term
from plint.grammar.settings import ReadSettings
from plint.grammar.terms import CONS, DICT, NIL, String
from plint.project.names import Key, Origin, Target, indicator
from plint.project.outline import Entry, Kind, outline

_MODELLED_MODULES = frozenset({"system", "lists", "apply"})
_MODEL_CLAUSE = re.compile(r"^'?([$a-z]\w*).*(?:\n .*)*", re.MULTILINE)
_CALLED = frozenset("0123456789^") | {"//"}


class Procedures:
    """All that one proof reads of a project."""

    def __init__(self, program: Program) -> None:
        # Recursive procedures refer to each other in circles, which must not keep the whole program from being freed.
        self._program = weakref.ref(program)
        self._procedures: dict[object, Procedure] = {}
        # By module, the program in which its names are looked up. None stands for `program`.
        self._programs: dict[str, Program | None] = {}
        self._goals: dict[tuple[Term, str], tuple[Goal, int]] = {}
        self._tables: dict[str, dict[Any, Any]] = {}

    @property
    def program(self) -> Program:
        program = self._program()
        assert program is not None, "a proof has outlived its version of the program"
        return program

    def _if_other(self, program: Program) -> Program | None:
        return None if program is self.program else program

    def release(self) -> None:
        """Frees the procedures at once, which the collector would do later and several times as slowly."""
        for procedure in self._procedures.values():
            procedure.release()
        self._procedures, self._goals, self._tables = {}, {}, {}

    def table(self, name: str) -> dict[Any, Any]:
        """For results that rest on the procedures alone, and so hold for every query."""
        return self._tables.setdefault(name, {})

    def of(self, program: Program, predicate: Predicate) -> Procedure:
        if predicate not in self._procedures:
            called = {at for clause in predicate.clauses for at, _ in clause.called_arguments}
            called |= {at for at, specifier in enumerate(predicate.meta or ()) if specifier in _CALLED}
            called |= _passed_on(predicate)
            self._procedures[predicate] = Procedure(
                str(predicate),
                partial(self._clauses, self._if_other(program), predicate),
                is_recursive=program.component(predicate).recursive,
                closures=frozenset(called),
                predicate=predicate,
            )
        return self._procedures[predicate]

    def model(self, name: str, arity: int) -> Procedure | None:
        if (name, arity) not in self._procedures:
            clauses = [clause for clause in _model_clauses(name) if len(clause.args) == arity]
            if not clauses:
                return None
            self._procedures[name, arity] = Procedure(
                indicator(name, arity),
                lambda: [_Translator(self, None, clause).clause() for clause in clauses],
                is_recursive=any((call.name, len(call.args)) == (name, arity) for c in clauses for call in c.calls),
                closures=frozenset(at for clause in clauses for at, _ in clause.called_arguments),
            )
        return self._procedures[name, arity]

    def query(self, program: Program, clause: normal.NormalClause) -> lowered.Clause:
        """A directive or a query, as a clause with no head."""
        self._programs.setdefault(clause.module, self._if_other(program))
        return _Translator(self, program, clause).clause()

    def call(self, term: Term, module: str) -> lowered.Clause:
        """A term whose variables are numbered from 0, as a query."""
        goal, count = self.goal(term, module)
        return lowered.Clause((), goal, count, None)

    def goal(self, term: Term, module: str) -> tuple[Goal, int]:
        """A term whose variables are numbered from 0, as a goal, and the number of variables that this has."""
        if (term, module) not in self._goals:
            program, node = self._programs.get(module) or self.program, _node(term)
            entry = Entry(Clause("", "", node), node, Kind.QUERY, None, node)
            clause = normalise(entry, module, False, lambda lookup: program.resolve(*lookup))
            translator = _Translator(self, program, clause, is_written=False)
            translator.term(node)
            self._goals[term, module] = translator.goal(clause.body), translator.variable_count
        return self._goals[term, module]

    def _clauses(self, other: Program | None, predicate: Predicate) -> Sequence[lowered.Clause]:
        self._programs.setdefault(predicate.module, other)
        program = other or self.program
        if predicate.traits.incomplete:
            unseen = Unseen(f"{predicate} may have clauses that plint cannot see", None)
            return [lowered.Clause(tuple(range(predicate.arity)), unseen, predicate.arity, None)]
        return [_Translator(self, program, clause).clause() for clause in predicate.clauses]


def _passed_on(predicate: Predicate) -> set[int]:
    """The arguments that it hands to a predicate which calls them."""
    passed = {
        (clause, argument.name)
        for clause in predicate.clauses
        for call in clause.calls
        for argument, specifier in zip(call.args, call.target.meta or (), strict=False)
        if specifier in _CALLED and type(argument) is syntax.Variable
    }
    return {
        at
        for clause, name in passed
        for at, argument in enumerate(clause.args)
        if type(argument) is syntax.Variable and argument.name == name
    }


@cache
def _model_texts() -> dict[str, list[str]]:
    with open(os.path.join(os.path.dirname(__file__), "library.pl"), encoding="utf-8") as file:
        texts: dict[str, list[str]] = {}
        for found in _MODEL_CLAUSE.finditer(file.read()):
            texts.setdefault(found[1], []).append(found[0])
    return texts


@cache
def _model_clauses(name: str) -> list[normal.NormalClause]:
    def resolve(lookup: tuple[str, str, int]) -> Target:
        builtin = system_of(Dialect.SWI).builtin(*lookup[1:])
        return Target(Key(*lookup), Origin.SYSTEM, None, builtin)

    entries = [outline(read_term(text, ReadSettings.of(Dialect.SWI))) for text in _model_texts().get(name, ())]
    return [normalise(entry, "system", False, resolve) for entry in entries if entry is not None]


def _text(node: syntax.Node) -> str:
    return node.value if type(node) is syntax.Text else node.name if type(node) is syntax.Atom else ""


def _node(term: Term) -> syntax.Node:
    if isinstance(term, int):
        return syntax.Variable(0, 0, f"V{term}")
    name = term[0]
    if len(term) > 1 or isinstance(name, EmptyCompound):
        name = name.name if isinstance(name, EmptyCompound) else name
        return syntax.Compound(0, 0, name, tuple(map(_node, term[1:])), 0, 0, syntax.Notation.FUNCTIONAL)
    if isinstance(name, int | Real):
        return syntax.Number(0, 0, name if isinstance(name, int) else name.value)
    if isinstance(name, String):
        return syntax.Text(0, 0, name.text, syntax.Quoting.STRING)
    return syntax.EmptyList(0, 0) if name is NIL else syntax.Atom(0, 0, name)


class _Translator:
    """Translates one clause. A model of a library predicate has no program."""

    def __init__(
        self, procedures: Procedures, program: Program | None, source: normal.NormalClause, *, is_written: bool = True
    ) -> None:
        self._procedures = procedures
        self._program = program
        self._source = source
        self._is_written = is_written
        self._numbers: dict[object, int] = {}
        # Every variable that has been met, in order, so that those of a goal are a slice.
        self._met: list[int] = []
        self._has_fractions = False
        # The values of `Dict.key` that the next goal needs.
        self._lookups: list[Term] = []

    @property
    def variable_count(self) -> int:
        return len(self._numbers)

    def clause(self) -> lowered.Clause:
        source = self._source
        try:
            head = tuple([self.term(each) for each in source.args])
            body = self._after_lookups(TRUE)
            body = self.goal(source.body) if body is TRUE else Sequenced((body, self.goal(source.body)))
        except TooLarge:
            unseen = Unseen("a clause has a term that is too deep, or calls a function on a dict", None)
            return lowered.Clause(tuple(range(len(source.args))), unseen, len(source.args), None)
        written = source if self._program else None
        return lowered.Clause(head, body, len(self._numbers), written, source.kind is Kind.SSU, self._has_fractions)

    def term(self, node: syntax.Node, depth: int = 0) -> Term:
        term: Term
        if type(node) is syntax.Variable:
            return self._variable(node if node.name == "_" else node.name)
        if type(node) is syntax.Compound:
            if depth > MAX_DEPTH:
                raise TooLarge
            if node.name is DICT or (node.name == "." and len(node.args) == 2):
                return self._dict(node, depth)
            name = node.name if node.args else EmptyCompound(node.name)
            if name == CONS and len(node.args) == 2:
                return (CONS, self.term(node.args[0], depth + 1), self.term(node.args[1], depth + 1))
            term = (name, *[self.term(each, depth + 1) for each in node.args])
        elif type(node) is syntax.Atom:
            term = (node.name,)
        elif type(node) is syntax.Number:
            term = number(node.value)
        else:
            return EMPTY_LIST if type(node) is syntax.EmptyList else from_engine(syntax.to_term(node), {})
        self._has_fractions = self._has_fractions or is_fractional(term)
        return term

    def _dict(self, node: syntax.Compound, depth: int) -> Term:
        """A dict, or a value looked up in one, is taken for an unknown term."""
        if node.name == "." and type(node.args[1]) is syntax.Compound and node.args[1].name not in ("get", "put"):
            raise TooLarge
        value = self._variable(node)
        self._lookups += [value, *[self.term(each, depth + 1) for each in node.args]]
        return value

    def _variable(self, key: object) -> int:
        variable = self._numbers.setdefault(key, len(self._numbers))
        self._met.append(variable)
        return variable

    def _after_lookups(self, goal: Goal) -> Goal:
        lookups, self._lookups = tuple(self._lookups), []
        return Sequenced((Primitive("$anything", lookups), goal)) if lookups else goal

    def goal(self, goal: normal.Goal) -> Goal:
        match goal:
            case normal.Call():
                site = Site(self._source, goal) if self._program and self._is_written else None
                return self._after_lookups(self._call(goal, site))
            case normal.And(parts):
                return Sequenced(tuple([self.goal(part) for part in parts])) if parts else TRUE
            case normal.Or(branches):
                return Either(tuple([self.goal(branch) for branch in branches]))
            case normal.Conditional(arms, otherwise):
                tests = [(self._if(arm.condition, TRUE, FAIL, arm.soft), self.goal(arm.then)) for arm in arms]
                chain = FAIL if otherwise is None else self.goal(otherwise)
                for test, then in reversed(tests):
                    chain = test._replace(then=then, otherwise=chain)
                return chain
            case normal.Not(inner):
                return self._if(inner, FAIL, TRUE)
            case normal.Cut():
                return Commit()
        assert isinstance(goal, normal.Opaque)
        extra = tuple([self.term(each) for each in goal.extra])
        closure = self.term(goal.node)
        if not isinstance(closure, int) and (closure[0] != ":" or not self._is_written):
            return Unseen("a goal is not callable, or is nested too deep", None)
        return self._after_lookups(CallTerm(closure, extra, self._module_of(goal), None))

    def _module_of(self, goal: normal.Opaque) -> str:
        """A variable that is written `m:Goal` has lost its module in the normal form."""
        written = self._source.source.term
        for node in syntax.subterms(written) if written and self._program else ():
            if type(node) is syntax.Compound and node.name == ":" and type(node.args[0]) is syntax.Atom:  # noqa: SIM102
                if node.start < goal.node.start < node.end or node.args[-1] is goal.node:
                    return node.args[0].name
        return self._source.module

    def _if(self, condition: normal.Goal, then: Goal, otherwise: Goal, is_soft: bool = False) -> If:
        start = len(self._met)
        return If(self.goal(condition), then, otherwise, is_soft, tuple(dict.fromkeys(self._met[start:])))

    def _call(self, call: normal.Call, site: Site | None) -> Goal:
        program = self._program
        if program is None or call.builtin is not None:
            return self._builtin(call, site)
        if found := definition(program, call):
            return self._invoke(self._procedures.of(*found), call, found.predicate.meta or (), site)
        if call.target.origin is Origin.UNDEFINED and not program.may_define_more(call.module):
            return Primitive("$undefined", ((str(call),),), site)
        return Unseen(f"plint cannot see the clauses of {call}", site)

    def _invoke(self, procedure: Procedure, call: normal.Call, meta: Sequence[str], site: Site | None) -> Goal:
        """A meta-argument is passed with its module, as `Module:Argument`."""
        args, before = [self.term(each) for each in call.args], list[Goal]()
        for at in [at for at, specifier in enumerate(meta) if specifier in _CALLED or specifier == ":"]:
            qualified = self._variable((call, at))
            before.append(Primitive("$qualify", ((call.module,), args[at], qualified)))
            args[at] = qualified
        invoke = Invoke(procedure, tuple(args), site)
        return Sequenced((*before, invoke)) if before else invoke

    def _builtin(self, call: normal.Call, site: Site | None) -> Goal:
        builtin = call.builtin
        is_modelled = builtin is None or builtin.module in _MODELLED_MODULES
        if is_modelled and (model := self._procedures.model(call.name, len(call.args))):
            meta = ["0" if at in model.closures and self._program else "?" for at in range(len(call.args))]
            invoke = self._invoke(model, call, meta, site)
            if call.name == "reverse" and self._program and not self._program.dialect.profile.has_swi_syntax:
                # Whether it ends when run backwards differs from system to system.
                return Sequenced((Primitive("$needs_list", (self.term(call.args[0]),), site), invoke))
            return invoke
        if call.name in ("format", "debug") and any("~@" in _text(each) for each in call.args[:2]):
            return Unseen(f"{call} is given a goal to run", site)
        if call.inner and (control := self._control(call, site)) is not None:
            return control
        signature = builtin.signature if builtin else None
        primitive = Primitive(call.name, tuple([self.term(each) for each in call.args]), site, signature)
        if builtin is not None and signature is None:
            return Unseen(f"plint does not know whether {call} ends", site)
        called = signature.calls if signature else ()
        if any(each.use is Use.DEFERRED for each in called) or any(e.use is normal.Use.DEFERRED for e in call.inner):
            return Unseen(f"{call} leaves a goal to be run later", site)
        if {each.position for each in called} - {each.index for each in call.inner}:
            return Unseen(f"plint cannot tell what {call} calls", site)
        if not call.inner:
            return primitive
        # All that is known is that it may call its goals, with any bindings.
        runs = [self._if(each.goal, FAIL, FAIL, True) for each in call.inner]
        anything = Primitive("$anything", (*primitive.args, *(variable for run in runs for variable in run.variables)))
        return Sequenced((anything, Either((*runs, primitive))))

    def _control(self, call: normal.Call, site: Site | None) -> Goal | None:
        """The meta-predicates whose way of running their goals is known exactly."""
        first, args = call.inner[0].goal, call.args
        match call.name, len(args):
            case (">>", _):
                closure = (">>", self.term(args[0]), self.term(args[1]))
                return CallTerm(closure, tuple([self.term(each) for each in args[2:]]), call.module, site)
            case ("call" | "apply" | "call_dcg", _) | ("time", 1):
                inner = self._if(first, TRUE, FAIL, True)
                return inner.condition._replace(site=site) if type(inner.condition) is CallTerm else inner
            case ("phrase", _):
                checks = [Primitive("$expect_cell", (self.term(each),), site) for each in args[1:]]
                return Sequenced((*checks, self._if(first, TRUE, FAIL, True)))
            case ("once", 1):
                return self._if(first, TRUE, FAIL)
            case ("ignore", 1):
                return self._if(first, TRUE, TRUE)
            case ("not", 1) | ("\\+", 1):
                return self._if(first, FAIL, TRUE)
            case ("forall", 2):
                test = normal.Not(call.node, call.inner[1].goal)
                return self._if(normal.And(call.node, (first, test)), FAIL, TRUE)
            case ("findall", 3):
                return Collect(self.term(args[0]), self.goal(first), self.term(args[2]))
            case ("bagof" | "setof", 3):
                return self._grouping(call, first)
            case ("aggregate_all", 3) if call.builtin:
                collected = Collect(EMPTY_LIST, self.goal(first), self._variable(call))
                return Sequenced((collected, Primitive("$anything", (self.term(args[2]),), site)))
            case ("catch" | "catch_with_backtrace", 3):
                return Catch(self.goal(first), self.term(args[1]), self.goal(call.inner[1].goal))
        return None

    def _grouping(self, call: normal.Call, inner: normal.Goal) -> Goal:
        """As `findall/3`, after which the goal's other variables may be bound to anything."""
        template, result, start = self.term(call.args[0]), self.term(call.args[2]), len(self._met)
        goal = self.goal(inner)
        used = self._met[start:]
        hidden = set(subterms(template, *map(self.term, without_existentials(call.args[1])[0])))
        grouped = tuple(dict.fromkeys(each for each in used if each not in hidden))
        found = self._variable(call)
        return Sequenced((Collect(template, goal, found), Primitive("$group", (found, result, *grouped))))
