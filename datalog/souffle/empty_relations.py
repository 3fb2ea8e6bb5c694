"""Relations that a rule reads, and that nothing fills."""

from __future__ import annotations

from collections.abc import Iterator

from plint.datalog.souffle.checked import CheckedProgram
from plint.datalog.souffle.problems import is_written, name_of
from plint.datalog.souffle.schema import Relation
from plint.grammar.souffle.statements import Rule
from plint.project.findings import Edit, Finding, Fix, Place, Related, Severity


def empty_relations(program: CheckedProgram) -> Iterator[Finding]:
    """Soufflé warns of these too. A file with no output is probably a part, whose relations another file fills."""
    unit = program.unit
    has_output = any(transfer.kind in ("output", "printsize") for transfer in program.transfers)
    if not unit.complete or unit.elsewhere is not None or program.broken or program.undeclared:
        return
    filled: set[Relation] = {transfer.relation for transfer in program.transfers if transfer.kind == "input"}
    filled.update(head for checked in program.rules if not checked.rule.dominating for head in checked.heads)
    written = {head.name for part, _ in program.statements if type(part) is Rule for head in part.heads}
    reported: set[Place] = set()
    for checked in program.rules:
        for atom, relation in checked.calls.items():
            if relation in filled or relation.place in reported or relation.name in written:
                continue
            reported.add(relation.place)
            # Under a false `#if`, or in another instance of its component, it may well be filled.
            is_certain = has_output and "." not in relation.name and not _has_conditions(program)
            yield Finding(
                Place.of(checked.rule.clause, name_of(atom)),
                f"{relation.name} is always empty: it has no facts, no rules and no .input",
                _adding_input(relation) if is_written(checked.rule.clause, name_of(atom)) else (),
                (Related(relation.place, "it is declared here"),),
                severity=None if is_certain else Severity.INFO,
            )


def _has_conditions(program: CheckedProgram) -> bool:
    return any("#if" in parsed.text for parsed in program.unit.files.values())


def _adding_input(relation: Relation) -> tuple[Fix, ...]:
    declaration, name = relation.place.clause, relation.name.rpartition(".")[2]
    if declaration is None or not declaration.text.startswith(".decl"):
        return ()
    end = Place(declaration.path, len(declaration.text), len(declaration.text), declaration)
    return (Fix(f"read it from {relation.name}.facts", (Edit(end, f"\n.input {name}"),)),)
