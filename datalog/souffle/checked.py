"""A Soufflé program with its components instantiated and its rules checked."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from plint.datalog.souffle.checking import CheckedRule, check_rule
from plint.datalog.souffle.component_checks import check_components
from plint.datalog.souffle.components import ComponentTable, Scope, instantiate
from plint.datalog.souffle.directives import check_inlining, check_qualifiers, check_recursion, gather_transfers
from plint.datalog.souffle.problems import Fault, Problem, Problems
from plint.datalog.souffle.schema import Schema
from plint.grammar.clauses import Clause
from plint.grammar.souffle.lexemes import NAME
from plint.grammar.souffle.statements import Broken, Rule
from plint.grammar.souffle.units import Unit
from plint.project.findings import Finding, Place, Severity
from plint.project.plurals import counted

_MOST_ADVISED = 50
_WORD = re.compile(NAME)


class CheckedProgram:
    """While the declarations stay as they were in `previous`, only the rules that have changed are checked again."""

    def __init__(self, unit: Unit, previous: CheckedProgram | None = None) -> None:
        self.unit = unit
        self.catalogue = ComponentTable(unit.statements)
        instances = instantiate(self.catalogue)
        self.statements = instances.statements
        self.broken = [part.clause for body in self.catalogue.bodies.values() for part in body if type(part) is Broken]
        doubt = _MayBeDeclaredUnseen(unit, self.broken, instances.incomplete)
        declarations = [(part.clause, scope) for part, scope in self.statements if type(part) not in (Rule, Broken)]
        self._signature: object = declarations, vars(doubt), unit.word_size, unit.is_word_size_chosen
        reusable = previous if previous and previous._signature == self._signature else None
        self.schema: Schema = reusable.schema if reusable else Schema(self.statements, doubt)
        earlier = reusable._checked if reusable else {}
        self._checked: dict[tuple[Clause, Scope], CheckedRule] = {
            (rule.clause, scope): earlier.get((rule.clause, scope)) or check_rule(self.schema, rule, scope)
            for rule, scope in self.statements
            if type(rule) is Rule and rule.heads
        }
        self.rules = list(self._checked.values())

        problems = Problems([*instances.problems, *self.schema.problems])
        problems += check_components(self.catalogue, lambda name: doubt(name, Scope()))
        self.transfers = gather_transfers(self.schema, self.statements, problems)
        for relation in self.schema.relations.values():
            check_qualifiers(relation, problems)
        if unit.complete and unit.elsewhere is None and not self.broken and not instances.incomplete:
            check_recursion(self.rules, self.transfers, problems)
        check_inlining(self.schema, self.rules, self.transfers, problems)
        for checked in self.rules:
            problems += checked.problems
        problems += _preprocessor_problems(unit)
        # A mistake in a component is one mistake, however many instances repeat it.
        self._problems = list({(p.fault, p.finding.place): p for p in reversed(problems)}.values())[::-1]
        self.undeclared = {problem.missing for problem in self._problems if problem.missing}
        excused = [problem for problem in self._problems if problem.missing in (unit.elsewhere or ())]
        self._fragment_note = [_fragment_note(excused)] if excused else []
        self._problems = [problem for problem in self._problems if problem.missing not in (unit.elsewhere or ())]

    def findings(self, rule_name: str) -> list[Finding]:
        found = _findings(problem for problem in self._problems if problem.fault is Fault(rule_name))
        return found + self._fragment_note * (Fault(rule_name) is Fault.UNDECLARED)

    @property
    def errors(self) -> list[Finding]:
        """All that Soufflé would reject, apart from ungrounded variables and cycles through negation or aggregates."""
        errors = [
            Finding(Place(clause.path, clause.problem.start, clause.problem.end, clause), clause.problem.message)
            for clause in self.broken
            if clause.problem
        ]
        errors += [
            Finding(Place(include.path, include.start, include.end), f"the included file {include.name} is missing")
            for include in self.unit.includes
            if include.target is None
        ]
        errors += self._fragment_note
        return errors + _findings(problem for problem in self._problems if problem.finding.severity is None)


def _findings(problems: Iterable[Problem]) -> list[Finding]:
    return [problem.advised if number < _MOST_ADVISED else problem.finding for number, problem in enumerate(problems)]


def _fragment_note(excused: list[Problem]) -> Finding:
    first, count = excused[0], len({problem.missing for problem in excused})
    names = f"{first.missing} is" if count == 1 else f"{first.missing} and {counted(count - 1, 'other name')} are"
    message = f"this is only part of a program: {names} declared in files that it does not include"
    return Finding(first.finding.place, message, severity=Severity.INFO)


def _preprocessor_problems(unit: Unit) -> Iterator[Problem]:
    for problem in unit.problems:
        place = Place(problem.path, problem.start, problem.end)
        severity = None if problem.fatal else Severity.WARNING
        yield Problem(Fault.DIRECTIVE, Finding(place, problem.message, severity=severity))


class _MayBeDeclaredUnseen:
    """Whether a name may be declared in text that is missing or broken."""

    def __init__(self, unit: Unit, broken: list[Clause], incomplete: set[str]) -> None:
        declarations = [clause.text for clause in broken if ":-" not in clause.text and not clause.text.endswith(".")]
        self.words = {word for text in declarations for word in _WORD.findall(text)}
        self.everything = not unit.complete or any(text.startswith((".comp", "/*")) for text in declarations)
        self.instances = incomplete

    def __call__(self, name: str, scope: Scope) -> bool:
        return (
            self.everything
            or not self.words.isdisjoint(name.split("."))
            or any((prefix + name).startswith(instance) for prefix in scope.prefixes for instance in self.instances)
        )
