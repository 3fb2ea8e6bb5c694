"""Seeded random Datalog programs, each written for plint, for clingo and for SWI-Prolog, and those two as oracles."""

import random
import subprocess
from dataclasses import dataclass, field

import clingo

from harness.tools import require

VARIABLES = "XYZWV"


@dataclass
class RandomProgram:
    arities: dict
    plint: list = field(default_factory=list)
    clingo: list = field(default_factory=list)
    swipl: list = field(default_factory=list)

    @property
    def text(self):
        return "\n".join(self.plint) + "\n"


def atom(name, args):
    return f"{name}({', '.join(args)})" if args else name


def random_program(seed, *, stratified=True, linear=False, aggregates=True, terms=False, constraints=False):
    """Safe, with a finite model over the numbers 0 to 4. Relations of one level may recurse through each other."""
    rng = random.Random(seed)
    base = {f"e{number}": arity for number, arity in enumerate([1, 2, 2, 3])}
    derived = {f"p{number}": rng.choice([0, 1, 1, 2, 2, 2, 3]) for number in range(rng.randint(2, 6))}
    levels = dict.fromkeys(base, -1) | {name: rng.randrange(3) for name in derived}
    program = RandomProgram(base | derived)
    for name, arity in program.arities.items():
        for _ in range(rng.randint(2, 2 + 3 * arity) if name in base else rng.random() < 0.2):
            fact = atom(name, [str(rng.randrange(5)) for _ in range(arity)]) + "."
            for notation in (program.plint, program.clingo, program.swipl):
                notation.append(fact)
    heads = [name for name in derived for _ in range(rng.randint(1, 3))] + [None] * (constraints and rng.random() < 0.3)
    if not stratified and rng.random() < 0.5:
        _add_choice(program, levels)
    for head in heads:
        _RuleMaker(rng, program, levels, head, stratified).add(linear, aggregates, terms)
    return program


def _add_choice(program, levels):
    """Two relations that negate each other. Random rules alone seldom make more than one stable model."""
    for name, other in (("p8", "p9"), ("p9", "p8")):
        program.arities[name], levels[name] = 1, 0
        for notation in (program.plint, program.clingo):
            notation.append(f"{name}(X) :- e0(X), X < 3, not {other}(X).")
        program.swipl.append(f"{name}(X) :- e0(X), X < 3, tnot({other}(X)).")


class _RuleMaker:
    def __init__(self, rng, program, levels, head, stratified):
        self.rng, self.program, self.head = rng, program, head
        level = levels.get(head, 3)
        self.below = [name for name in levels if levels[name] < level]
        self.peers = [name for name in levels if levels[name] == level]
        self.negatable = self.below if stratified else self.below[:2] + self.peers * 3 + self.below[4:]
        self.stratified = stratified
        self.bound = []
        # Each goal as plint, clingo and SWI-Prolog spell it.
        self.goals = []

    def term(self, choices):
        return self.rng.choice(choices) if choices and self.rng.random() < 0.9 else str(self.rng.randrange(5))

    def call(self, name, choices):
        return [self.term(choices) for _ in range(self.program.arities[name])]

    def add(self, linear, aggregates, terms):
        rng = self.rng
        recursive = rng.choice([0, 0, 1, 1, 1 if linear else 2] if self.stratified else [0, 0, 0, 1]) * bool(self.peers)
        names = [rng.choice(self.peers) for _ in range(recursive)]
        for name in names + [rng.choice(self.below) for _ in range(rng.randint(not names, 2))]:
            args = self.call(name, [*VARIABLES[: rng.randint(2, 5)], "_"])
            self.bound += [arg for arg in args if arg in VARIABLES and arg not in self.bound]
            self.goals.append([atom(name, args)] * 3)
        kinds = [self.negation, self.negation, self.comparison, self.arithmetic, self.equality]
        kinds += [self.aggregate, self.negated_conjunction] * aggregates + [self.destructuring] * terms
        for number in range(rng.choice([0, 0, 1, 1, 2, 3])):
            rng.choice(kinds)(f"N{number}")
        if not self.stratified and rng.random() < 0.7:
            self.negation("")
        head = atom(self.head, self.call(self.head, self.bound)) if self.head else ""
        shuffled = rng.sample(self.goals, len(self.goals))
        self.program.plint.append(f"{head} :- {', '.join(goal[0] for goal in shuffled)}.")
        self.program.clingo.append(f"{head} :- {'; '.join(goal[1] for goal in self.goals)}.")
        self.program.swipl.append(f"{head} :- {', '.join(goal[2] for goal in self.goals)}.")

    def negation(self, _):
        name = self.rng.choice(self.negatable)
        goal = atom(name, self.call(name, self.bound * 3 + ["_"]))
        tabled = f"not_exists({goal})" if "_" in goal else f"tnot({goal})"
        self.goals.append([f"not {goal}", f"not {goal}", f"\\+ {goal}" if name[0] == "e" else tabled])

    def comparison(self, _):
        left, right = self.term(self.bound), self.term(self.bound)
        operators = self.rng.choice([("<", "<", "<"), ("≤", "<=", "=<"), ("!=", "!=", "\\="), (">=", ">=", ">=")])
        self.goals.append([f"{left} {operator} {right}" for operator in operators])

    def arithmetic(self, result):
        value = f"({self.term(self.bound)} {self.rng.choice('+*')} {self.term(self.bound)})"
        self.goals.append([f"{result} = {value} mod 5", f"{result} = {value} \\ 5", f"{result} is {value} mod 5"])
        self.bound.append(result)

    def equality(self, result):
        left = self.rng.choice([result, self.term(self.bound)])
        self.goals.append([f"{left} = {self.term(self.bound)}"] * 3)
        self.bound += [result] * (left == result)

    def destructuring(self, result):
        built = f"T{result} = f({self.term(self.bound)}, g({self.term(self.bound)}))"
        self.goals += [[built] * 3, [f"f({self.term([*self.bound, '_'])}, g({result})) = T{result}"] * 3]
        self.bound.append(result)

    def inner(self, label):
        """A conjunction with variables of its own, all named, so that clingo can count its solutions."""
        own = [f"A{label}", f"B{label}"]
        name = self.rng.choice([name for name in self.below if self.program.arities[name]])
        args = self.call(name, own * 2 + self.bound)
        args[0] = own[0]
        goals, own = [atom(name, args)], [variable for variable in own if variable in args]
        other = self.rng.choice(self.below)
        extra = [f"{own[0]} > {self.term(self.bound)}", f"not {atom(other, self.call(other, own + self.bound))}"]
        return ", ".join(goals + self.rng.sample(extra, self.rng.randrange(3))), own

    def aggregate(self, result):
        (body, own), name = self.inner(result), self.rng.choice(["count", "sum", "min", "max"])
        specification = "count" if name == "count" else f"{name}({own[0]})"
        theirs = f"R{result} = #{name} {{ {','.join([own[0], *own])} : {body} }}; R{result} != #inf; R{result} != #sup"
        self.goals.append([f"aggregate_all({specification}, ({body}), R{result})", theirs, ""])
        self.goals.append([f"{result} = R{result} mod 5", f"{result} = R{result} \\ 5", ""])
        self.bound.append(result)

    def negated_conjunction(self, label):
        body, own = self.inner(label)
        self.goals.append([f"not ({body})", f"#count {{ {','.join(own)} : {body} }} = 0", ""])


def clingo_models(program):
    """Each stable model as a sorted list of atoms without spaces."""
    control = clingo.Control(["0", "--warn=none"])
    control.add("\n".join(program.clingo))
    control.ground()
    with control.solve(yield_=True) as models:
        return sorted(sorted(map(str, model.symbols(shown=True))) for model in models)


def alternating_fixpoint(program):
    """The well-founded model by its definition, with clingo computing each least model."""
    rules = "\n".join(program.clingo).replace("not ", "not assumed_")

    def least_model(assumed):
        text = rules + "".join(f"assumed_{found}." for found in assumed)
        (atoms,) = clingo_models(RandomProgram({}, clingo=[text]))
        return {found for found in atoms if not found.startswith("assumed_")}

    true = set()
    while (more := least_model(possible := least_model(true))) != true:
        true = more
    return true, possible - true


_REPORT = """
report(Relations) :-
    forall((member(Name/Arity, Relations), functor(Goal, Name, Arity), call_delays(Goal, Delays)),
           (( Delays == true -> Truth = true ; Truth = undefined ), format("~w ~q~n", [Truth, Goal]))).
"""


def swipl_model(program, folder):
    """The well-founded model, as a set of true atoms and a set of undefined ones. None if SWI-Prolog crashes."""
    relations = ", ".join(f"{name}/{arity}" for name, arity in program.arities.items())
    header = [":- style_check(-singleton), style_check(-discontiguous), style_check(-no_effect).", _REPORT]
    (folder / "main.pl").write_text("\n".join([*header, f":- table {relations}.", *program.swipl, ""]))
    command = [require("swipl"), "-g", f"report([{relations}])", "-t", "halt", "main.pl"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    if run.returncode < 0:
        return None
    assert run.returncode == 0, run.stderr
    model = {"true": set(), "undefined": set()}
    for truth, found in map(str.split, run.stdout.splitlines()):
        model[truth].add(found)
    return model["true"], model["undefined"]
