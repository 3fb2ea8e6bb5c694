"""Writes a stratified program as tables and views that run on both SQLite and DuckDB.

A recursive component is one `WITH RECURSIVE`. The two systems agree only on a single recursive SELECT that names the
recursion once, so several recursive rules share one, told apart by a rule number, and mutually recursive relations
share its rows, told apart by a relation number.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Final

from plint.datalog.evaluation.dependencies import components, inner_signs
from plint.datalog.evaluation.notation import Notation
from plint.datalog.evaluation.operations import FlatRule, Kind, Operation
from plint.datalog.evaluation.ordering import sorted_rows
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.rules import Key
from plint.datalog.translation.sql_selects import Inexpressible, Select, Table, literal
from plint.datalog.translation.sql_types import SqlType, Types
from plint.grammar.dialects import Dialect
from plint.grammar.terms import String

_ROWS_IN_AN_INSERT: Final = 400
_LINE: Final = "\n    "


class Untranslatable(Exception):
    """`what` could not be said. `rule` is the number of the rule that holds it, or None."""

    def __init__(self, what: str, relation: Key, rule: int | None = None) -> None:
        super().__init__(what)
        self.relation, self.rule = relation, rule


def to_sql(program: FlatProgram, notation: Notation) -> str:
    """The program must be safe and stratified. Raises `Untranslatable`."""
    for key in sorted(program.restricted):
        raise Untranslatable("a relation with a choice domain, eqrel, subsumption or a size limit", key)
    _check_strings(program)
    writer = _Writer(program, notation)
    ordered = components(program.graph)
    statements = [statement for component in ordered for key in component for statement in writer.table(key)]
    statements += [statement for component in ordered for statement in writer.views(component)]
    return "\n\n".join(f"{statement};" for statement in statements) + "\n"


def _check_strings(program: FlatProgram) -> None:
    owners = {value: key for key, rows in program.facts.items() for row in rows for value in row}
    owners.update({value: rule.key for rule in program.rules for value in rule.constants.values()})
    for value, key in owners.items():
        if type(value) is String and value.text in owners:
            raise Untranslatable(f"the difference between a string and an atom, both {value.text[:40]!r}", key)


class _Names:
    """Quoted names that differ in more than case, which SQL ignores."""

    def __init__(self) -> None:
        self.taken: set[str] = set()

    def claim(self, wanted: str) -> str:
        wanted = "".join(character if character.isprintable() else "_" for character in wanted.lstrip("\ud800"))
        wanted = f"_{wanted}" if not wanted or wanted.lower().startswith("sqlite_") else wanted
        options = (wanted if number == 1 else f"{wanted}_{number}" for number in count(1))
        name = next(option for option in options if option.lower() not in self.taken)
        self.taken.add(name.lower())
        return '"' + name.replace('"', '""') + '"'


class _Writer:
    def __init__(self, program: FlatProgram, notation: Notation) -> None:
        self.program, self.names = program, _Names()
        self.types = Types(program, declared=notation.dialect is Dialect.SOUFFLE)
        self.tables: dict[Key, Table] = {}
        for key in sorted(program.graph):
            if any(column.kind == "record" for column in notation.columns(key)):
                raise Untranslatable("a record or an algebraic type", key)
            own = _Names()
            columns = [own.claim(column.name) for column in notation.columns(key)] or ['"holds"']
            if notation.dialect is not Dialect.SOUFFLE:
                columns = [column.strip('"') for column in columns]
            self.tables[key] = Table(self.names.claim(key[0]), columns, distinct=key in program.definitions)
        self.stored = {
            key: self.names.claim(f"{key[0]} facts") if key in program.definitions else table.name
            for key, table in self.tables.items()
            if key in program.facts or key not in program.definitions
        }
        self.recursion = self.names.claim("found") if program.rules else ""

    def kinds(self, key: Key) -> list[SqlType]:
        return [self.types.column(key, number) for number in range(key[1])] or [SqlType.INTEGER]

    def table(self, key: Key) -> Iterator[str]:
        if key not in self.stored:
            return
        name, kinds = self.stored[key], self.kinds(key)
        columns = [
            f"{column} {kind.value} NOT NULL" for column, kind in zip(self.tables[key].columns, kinds, strict=True)
        ]
        statements = [f"CREATE TABLE {name} ({', '.join(columns)})"]
        try:
            rows = [
                f"({', '.join(map(literal, row, kinds)) or 1})"
                for row in sorted_rows(set(self.program.facts.get(key, ())))
            ]
        except Inexpressible as error:
            raise Untranslatable(str(error), key) from None
        # DuckDB gives the rows of one VALUES a common type.
        size = 1 if SqlType.MIXED in kinds else _ROWS_IN_AN_INSERT
        for start in range(0, len(rows), size):
            listed = ",\n  ".join(rows[start : start + size])
            statements.append(f"INSERT INTO {name} VALUES" + ("\n  " if "\n" in listed else " ") + listed)
        yield ";\n".join(statements)

    def views(self, component: Sequence[Key]) -> Iterator[str]:
        first = self.tables[component[0]]
        if component[0] not in self.program.definitions:
            return
        if not inner_signs(self.program.graph, component):
            selects = self._starts(component, list(first.columns))
            if len(selects) == 1:
                selects[0] = selects[0].replace("SELECT", "SELECT DISTINCT", 1)
            yield _view(first.name, first.columns, f"{_LINE}UNION{_LINE}".join(selects))
            return
        columns = list(first.columns)
        if len(component) > 1:
            width = sum(len(self.tables[key].columns) for key in component)
            columns = ["relation", *(f"c{number}" for number in range(1, width + 1))]
        union = f"{_LINE}UNION{_LINE}".join([*self._starts(component, columns), self._step(component, columns)])
        query = f"WITH RECURSIVE {self.recursion} ({', '.join(columns)}) AS ({_LINE}{union}\n  )"
        query += f"\n  SELECT * FROM {self.recursion}"
        if len(component) == 1:
            yield _view(first.name, columns, query, "\n  ")
            return
        shared = self.names.claim(f"{component[0][0]} recursion")
        yield _view(shared, columns, query, "\n  ")
        for number, key in enumerate(component, 1):
            own = ", ".join(self._own(component, key, columns))
            yield _view(
                self.tables[key].name, self.tables[key].columns, f"SELECT {own} FROM {shared} WHERE relation = {number}"
            )

    def _own(self, component: Sequence[Key], key: Key, columns: Sequence[str]) -> Sequence[str]:
        """The columns of the shared rows that belong to one relation."""
        if len(component) == 1:
            return columns
        start = 1 + sum(len(self.tables[other].columns) for other in component[: component.index(key)])
        return columns[start : start + len(self.tables[key].columns)]

    def _row(self, component: Sequence[Key], key: Key, values: Sequence[str]) -> list[str]:
        row = [str(component.index(key) + 1)] * (len(component) > 1)
        for other in component:
            row += (values or ["1"]) if other == key else ["NULL"] * len(self.tables[other].columns)
        return row

    def _row_types(self, component: Sequence[Key]) -> list[SqlType]:
        return [SqlType.INTEGER] * (len(component) > 1) + [kind for key in component for kind in self.kinds(key)]

    def _select(
        self, rule: FlatRule, aliases: Iterator[str], recursive: tuple[Operation, Table, str] | None = None
    ) -> tuple[Select, list[str]]:
        try:
            select = Select(rule, self.types, self.tables.__getitem__, aliases)
            select.add(rule.body, recursive)
        except Inexpressible as error:
            raise Untranslatable(str(error), rule.key, rule.number) from None
        return select, [select.values[slot] for slot in rule.head]

    def _rules(self, component: Sequence[Key]) -> Iterator[tuple[FlatRule, Operation | None]]:
        for key in component:
            for rule in self.program.definitions[key]:
                scans = [scan for scan in rule.body if scan.kind is Kind.SCAN and scan.subject in component]
                if len(scans) > 1:
                    what = f"non-linear recursion, in which one rule has {len(scans)} recursive goals"
                    raise Untranslatable(what, key, rule.number)
                yield rule, scans[0] if scans else None

    def _starts(self, component: Sequence[Key], columns: Sequence[str]) -> list[str]:
        """The SELECTs that do not recurse."""
        selects, computed = [], False
        for key in component:
            if key in self.stored:
                row = self._row(component, key, self.tables[key].columns)
                selects.append(f"SELECT {', '.join(row)} FROM {self.stored[key]}")
        for rule, scan in self._rules(component):
            if scan is None:
                select, head = self._select(rule, _aliases())
                computed = computed or not all(value.startswith("t") for value in head)
                selects.append(select.text(", ".join(self._row(component, rule.key, head)), _LINE))
        kinds = self._row_types(component)
        is_recursive = bool(inner_signs(self.program.graph, component))
        if not selects or len(component) > 1 or (computed and (is_recursive or SqlType.MIXED in kinds)):
            # DuckDB takes the columns' types from the first SELECT.
            selects.insert(0, f"SELECT {', '.join(f'CAST(NULL AS {kind.value})' for kind in kinds)} WHERE 1 = 0")
        if len(selects) > 480:
            raise Untranslatable("a union of more than 480 rules, which SQLite does not run", component[0])
        return selects

    def _step(self, component: Sequence[Key], columns: Sequence[str]) -> str:
        aliases, parts = _aliases(), []
        for rule, scan in self._rules(component):
            if scan is not None:
                table = Table(self.recursion, self._own(component, scan.subject, columns))
                select, head = self._select(rule, aliases, (scan, table, "r"))
                select.tests += [f"r.relation = {component.index(scan.subject) + 1}"] * (len(component) > 1)
                parts.append((select, self._row(component, rule.key, head)))
        if len(parts) == 1:
            return parts[0][0].text(", ".join(parts[0][1]), _LINE)
        if sum(len(select.sources) - 1 for select, _ in parts) > 60 or len(parts) > 480:
            raise Untranslatable(
                "a recursion that joins more than 60 relations, which SQLite does not run", component[0]
            )
        return _shared_step(self.recursion, parts, self._row_types(component))


def _shared_step(recursion: str, parts: Sequence[tuple[Select, list[str]]], kinds: Sequence[SqlType]) -> str:
    """Several recursive rules as one SELECT. Each rule's tables are joined only to the rows that bear its number."""
    cases = []
    for column, kind in enumerate(kinds):
        values = [row[column] for _, row in parts]
        branches = [f"WHEN {number} THEN {value}" for number, value in enumerate(values, 1) if value != "NULL"]
        branches[:0] = [f"WHEN 0 THEN CAST(NULL AS {kind.value})"] * (kind is SqlType.MIXED)
        cases.append(values[0] if len(set(values)) == 1 else f"CASE rule.n {' '.join(branches)} END")
    numbers = " UNION ALL ".join(f"SELECT {number} AS n" for number in range(1, len(parts) + 1))
    lines = [f"SELECT {f',{_LINE}  '.join(cases)}", f"FROM {recursion} AS r CROSS JOIN ({numbers}) AS rule"]
    alternatives = []
    for number, (select, _) in enumerate(parts, 1):
        own, (start, *others) = f"rule.n = {number}", select.sources
        for source in others:
            # Equalities alone let both systems use an index or a hash join.
            matches = [f"{column} = CASE WHEN {own} THEN {value} END" for column, value in source.matches]
            lines.append(f"LEFT JOIN {source.table} AS {source.alias} ON {' AND '.join(matches) or own}")
        tests = [f"{column} = {value}" for column, value in start.matches]
        tests += [f"{source.witness} IS NOT NULL" for source in others]
        alternatives.append(f"({' AND '.join([own, *tests, *select.tests])})")
    return _LINE.join([*lines, f"WHERE {f'{_LINE}  OR '.join(alternatives)}"])


def _aliases() -> Iterator[str]:
    return (f"t{number}" for number in count(1))


def _view(name: str, columns: Sequence[str], query: str, separator: str = _LINE) -> str:
    return f"CREATE VIEW {name} ({', '.join(columns)}) AS{separator}{query}"
