"""The completion and clausal form, judged by what they mean in every small interpretation."""

import itertools
import random
import subprocess
from textwrap import dedent

import clingo
import pytest

from harness.tools import require
from plint.engine.copying import term_variables
from plint.grammar.terms import Var
from plint.ide.explain.diagram import Unexplained
from plint.ide.explain.logic.clausal import clausal_text, conversions
from plint.ide.explain.logic.completion import completion, completion_text
from plint.ide.explain.logic.formulas import Atomic, Implication, Junction, Not, Quantified, quantified

DOMAIN = ("a", "b")


def holds(formula, true, functions=None, values=None):
    values = values or {}

    def value(term):
        if isinstance(term, Var):
            return values[term]
        name, *arguments = term if type(term) is list else [term]
        return name if name in DOMAIN else functions[(name, *map(value, arguments))]

    match formula:
        case Atomic(["=", left, right]):
            return value(left) == value(right)
        case Atomic(term):
            name, *arguments = term if type(term) is list else [term]
            return (name, *map(value, arguments)) in true
        case Not(body):
            return not holds(body, true, functions, values)
        case Junction(is_and, parts):
            return (all if is_and else any)(holds(part, true, functions, values) for part in parts)
        case Implication(left, right, both_ways):
            left, right = (holds(side, true, functions, values) for side in (left, right))
            return left == right if both_ways else right or not left
        case Quantified(is_universal, variables, body):
            choices = itertools.product(DOMAIN, repeat=len(variables))
            results = (
                holds(body, true, functions, values | dict(zip(variables, each, strict=True))) for each in choices
            )
            return (all if is_universal else any)(results)


def interpretations(names):
    atoms = [(name, constant) for name in names for constant in DOMAIN]
    return [set(itertools.compress(atoms, bits)) for bits in itertools.product((0, 1), repeat=len(atoms))]


def completed(subject):
    return subject.workspace.source_program(subject.path)


def parsed(subject):
    return subject.workspace.parsed(subject.path)


class TestCompletion:
    def test_the_text(self, program):
        text = "e(a, b). e(X, X).\nsink(X) :- e(_, X), \\+ e(X, _), \\+ open(X)."
        assert completion_text(completed(program(text))).startswith(
            dedent("""\
                ∀X1 ∀X2 (e(X1, X2) ↔ ((X1 = a ∧ X2 = b) ∨ X2 = X1))

                ∀X1 (sink(X1) ↔ ∃Y1 (e(Y1, X1) ∧ ¬∃Y2 e(X1, Y2) ∧ ¬open(X1)))

                % open/1 has no clauses.
                ∀X1 ¬open(X1)

                % With Clark's equality theory""")
        )

    def test_its_models_are_the_supported_models_that_clingo_finds(self, program):
        for seed in range(40):
            rng = random.Random(seed)

            def atom(rng=rng):
                return f"{rng.choice('pqr')}({rng.choice('XXYab')})"

            rules = [(atom(), [rng.choice(["", "not "]) + atom() for _ in range(rng.randrange(3))]) for _ in range(4)]
            text = "".join(f"{head} :- {', '.join([*body, 'X = X', 'Y = Y'])}.\n" for head, body in rules)
            formulas = [each.formula for each in completion(completed(program(text.replace("not ", "\\+ ")))).values()]
            names = sorted(name for name in "pqr" if f"{name}(" in text)
            ours = [sorted(true) for true in interpretations(names) if all(holds(each, true) for each in formulas)]
            # Each atom is guessed, and then must be just what the rules derive from the guess.
            control = clingo.Control(["0", "--warn=none"])
            control.add(
                "d(a;b). "
                + "".join(
                    f"{{{n}(X)}} :- d(X). :- {n}(X), not t{n}(X). :- t{n}(X), not {n}(X). #show {n}/1." for n in names
                )
            )
            control.add("".join(f"t{head} :- {', '.join([*body, 'd(X)', 'd(Y)'])}." for head, body in rules))
            control.ground()
            with control.solve(yield_=True) as models:
                theirs = [
                    sorted((each.name, str(each.arguments[0])) for each in model.symbols(shown=True))
                    for model in models
                ]
            assert sorted(ours) == sorted(theirs), text

    @pytest.mark.parametrize(
        ("text", "doubt"),
        [
            ("p :- !.", "has a cut"),
            ("p(L) :- findall(X, p(X), L).", "not first-order"),
            ("p :- (p -> p ; p).", "first answer"),
        ],
    )
    def test_what_logic_cannot_say_is_said(self, program, text, doubt):
        assert doubt in completion_text(completed(program(text))).splitlines()[0]

    def test_a_broken_clause_would_make_it_wrong(self, program):
        with pytest.raises(Unexplained, match="syntax error at line 2"):
            completion(completed(program("p(1).\np(2.\n")))


def random_formula(rng, bound, depth):
    kind = rng.choice(["all", "exists", "and", "or", "not", "implies", "iff"]) if depth else None
    if kind in ("all", "exists"):
        variable = rng.choice(["X", "Y", "x"])
        return f"{kind}({variable}, {random_formula(rng, [*bound, variable], depth - 1)})"
    if kind:
        parts = [random_formula(rng, bound, rng.randrange(depth)) for _ in range(1 if kind == "not" else 2)]
        return f"{kind}({', '.join(parts)})"
    return f"{rng.choice('pq')}({rng.choice(bound or DOMAIN)})"


class TestClausalForm:
    def test_the_text_is_a_program_that_swi_prolog_loads_without_a_word(self, program, tmp_path):
        text = clausal_text(parsed(program("""
            all(X, implies(man(X), exists(Y, and(mother(Y, X), not(man(Y)))))).
            man(sk1).
            or(rain, snow, and(rain, false)).
            all([X, Y], X = Y).
        """)))  # fmt: skip
        assert text == dedent("""\
            % line 1: ∀X (man(X) → ∃Y (mother(Y, X) ∧ ¬man(Y)))
            % sk2(X) stands for Y
            mother(sk2(X), X) :- man(X).
            % Horn, with no head: :- man(X), man(sk2(X)).

            % line 2: man(sk1)
            man(sk1).

            % line 3: rain ∨ snow ∨ (rain ∧ ⊥)
            % not Horn: rain ; snow.

            % line 4: ∀X ∀Y (X = Y)
            % Horn, but =/2 is built in: _ = _.

            % 5 clauses, 1 not Horn.
        """)
        (tmp_path / "out.pl").write_text(text, encoding="utf-8")
        goal = "load_files('out.pl', [encoding(utf8)]), mother(M, sk1), print(M)"
        run = subprocess.run([require("swipl"), "-g", goal, "-t", "halt"], cwd=tmp_path, capture_output=True, text=True)
        assert (run.stdout, run.stderr) == ("sk2(sk1)", "")

    def test_a_formula_holds_exactly_where_some_skolem_functions_make_its_clauses_hold(self, program):
        rng, skolemised = random.Random(0), 0
        for each in conversions(parsed(program("".join(random_formula(rng, [], 4) + ".\n" for _ in range(120))))):
            terms = [term if type(term) is list else [term] for term, _ in each.witnesses]
            cells = [(term[0], *at) for term in terms for at in itertools.product(DOMAIN, repeat=len(term) - 1)]
            if len(cells) > 5:
                continue
            clauses = [
                quantified(
                    True,
                    term_variables(["", *clause.heads, *clause.body]),
                    Junction(False, (*map(Atomic, clause.heads), *(Not(Atomic(atom)) for atom in clause.body))),
                )
                for clause in each.clauses
            ]
            tables = [dict(zip(cells, row, strict=True)) for row in itertools.product(DOMAIN, repeat=len(cells))]
            for true in interpretations("pq"):
                satisfied = any(all(holds(clause, true, table) for clause in clauses) for table in tables)
                assert satisfied == holds(each.formula, true), each.line
            skolemised += bool(cells)
        assert skolemised >= 30

    @pytest.mark.parametrize(
        ("text", "words"),
        [
            ("p.\nall(f(X), p(X)).", "line 2: a quantifier takes"),
            ("implies(p).", "implies is written"),
            ("and(p, 3).", "3 stands where a formula should"),
            ("not(" * 500 + "p" + ")" * 500 + ".", "nested more than 100 deep"),
            ("or(" + ", ".join(f"and(a{n}, b{n})" for n in range(40)) + ").", "more than 200,000 literals"),
            ("and(p, q", "line 1"),
        ],
        ids=range(6),
    )
    def test_what_is_no_formula_or_too_large_is_refused(self, program, text, words):
        with pytest.raises(Unexplained, match=words):
            clausal_text(parsed(program(text)))

    def test_a_long_conjunction_is_not_deep(self, program):
        assert "% 2,000 clauses, all Horn." in clausal_text(
            parsed(program(", ".join(f"p({n})" for n in range(2000)) + "."))
        )
