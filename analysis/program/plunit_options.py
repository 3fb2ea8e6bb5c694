"""The plunit units and tests that plunit refuses to load."""

from __future__ import annotations

from collections.abc import Iterator

from plint.analysis.program.goals import Call, NormalClause, name_place
from plint.analysis.program.inventory import TEST_MODULE_PREFIX
from plint.analysis.program.program import Program
from plint.grammar.clauses import Clause
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, list_parts
from plint.project.findings import Edit, Finding, Fix, Place
from plint.project.outline import Kind
from plint.project.spelling import nearest

# By name, the arities of each option. Those of later versions are among them.
_UNIT_OPTIONS: dict[str, tuple[int, ...]] = dict.fromkeys(
    ("blocked", "condition", "setup", "cleanup", "sto", "concurrent", "occurs_check", "timeout", "jobs"), (1,)
)
# A test has at most one of these, which say how it passes.
_OUTCOMES = {
    **dict.fromkeys(("==", "=", "=@=", "=:="), (2,)),
    **dict.fromkeys(("throws", "exception", "all", "set"), (1,)),
    "true": (0, 1),
    "fail": (0,),
    "false": (0,),
    "error": (1, 2),
}
_TEST_OPTIONS = {**_UNIT_OPTIONS, **_OUTCOMES, "nondet": (0,), "fixme": (1,), "forall": (1,)}


def invalid_tests(program: Program) -> Iterator[Finding]:
    if not any(module.startswith(TEST_MODULE_PREFIX) for module in program.inventory.parents):
        return
    units: list[str] = []
    for clause in program.clauses:
        source, body = clause.source, clause.body
        if clause.conditional:
            continue
        if clause.kind is Kind.DIRECTIVE and type(body) is Call and body.key.module == "plunit":
            match body:
                case Call("begin_tests", (Atom(unit), *options)):
                    units.append(unit)
                    yield from (each for listed in options for each in _wrong_options(source, listed, _UNIT_OPTIONS))
                case Call("end_tests", (Atom(unit) as node,)) if units and unit != (opened := units.pop()):
                    place = Place.of(source, node)
                    fixes = (Fix(f"write {opened}", (Edit(place, opened),)),) if opened.isidentifier() else ()
                    yield Finding(place, f"the open unit is {opened}, not {unit}", fixes)
        elif clause.key and clause.head and clause.key.name == "test" and clause.module.startswith(TEST_MODULE_PREFIX):
            if clause.kind is Kind.FACT and clause.key.arity in (1, 2):
                yield Finding(name_place(source, clause.head), "a test needs a body, if only true")
            elif clause.kind is Kind.RULE and clause.key.arity == 2:
                yield from program.fact(_wrong_test_options, clause)


def _wrong_test_options(_: Program, test: NormalClause) -> list[Finding]:
    return list(_wrong_options(test.source, test.args[1], _TEST_OPTIONS))


def _wrong_options(source: Clause, listed: Node, known: dict[str, tuple[int, ...]]) -> Iterator[Finding]:
    outcomes = []
    for option in [] if type(listed) is EmptyList else list_parts(listed)[0] or [listed]:
        if not isinstance(option, Atom | Compound):
            continue
        arity, place = len(option.args) if type(option) is Compound else 0, name_place(source, option)
        if arity in known.get(option.name, ()):
            outcomes += [option] * (option.name in _OUTCOMES)
        elif near := nearest(option.name, [name for name, arities in known.items() if arity in arities]):
            fix = Fix(f"write {near}", (Edit(place, near),))
            yield Finding(place, f"plunit has no option {option.name}; did you mean {near}?", (fix,))
        else:
            advice = "" if option.name.isidentifier() else "; put the check inside true(...)"
            yield Finding(place, f"plunit has no option {option.name}/{arity}{advice}")
    if len(outcomes) > 1:
        names = " and ".join(source.source(each)[:30] for each in outcomes[:2])
        yield Finding(Place.of(source, outcomes[1]), f"a test has one expected outcome, and this has {names}")
