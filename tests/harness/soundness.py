"""Runs programs in SWI-Prolog with their calls and exits recorded, and compares those with what plint infers."""

import subprocess
from collections import Counter
from fractions import Fraction
from pathlib import Path
from random import Random

from plint.analysis.inference import types
from plint.analysis.inference.determinism import determinism
from plint.analysis.inference.solver import infer
from plint.analysis.inference.type_names import type_name
from plint.analysis.program.goals import Opaque, walk
from plint.analysis.program.workspace import Workspace
from plint.grammar.dialects import Dialect
from plint.grammar.reader import ReadSettings, read_term
from plint.grammar.syntax import Atom, Compound, EmptyList, Number, Variable, variables

RECORDER = Path(__file__).with_name("recording.pl")
_NUMBERS = {float: types.FLOAT, Fraction: types.make(types.K_FRACTION)}


def fits(arguments, pattern):
    """A free variable must occur once, and have no constraint."""
    counts = Counter(each.name for argument in arguments for each in variables(argument))
    pending = list(zip(arguments, pattern, strict=True))
    while pending:
        node, type_ = pending.pop()
        if type_ is types.ANY:
            continue
        if type(node) is Variable:
            holds = type_.kinds & types.K_FREE and (node.name == "_" or counts[node.name] == 1)
        elif type(node) is Compound:
            parts = type_.arguments(f"{node.name}/{len(node.args)}", len(node.args))
            holds = parts is not None
            pending += zip(node.args, parts or (), strict=False)
        elif type(node) is Atom:
            holds = (
                type_.kinds & types.K_VARIABLE if node.name == "$constrained" else types.constant(node.name) <= type_
            )
        elif type(node) is Number:
            holds = (_NUMBERS.get(type(node.value)) or types.constant(node.value)) <= type_
        else:
            holds = (types.NIL if type(node) is EmptyList else types.STRING) <= type_
        if not holds:
            return False
    return True


def breaches(paths, seconds=120, edit=lambda: None):
    """What falls outside the inference, and how many comparisons were made. `edit` runs between the two."""
    command = ["swipl", "--stack-limit=256m", str(RECORDER), "--", *map(str, paths)]
    run = subprocess.run(
        command, capture_output=True, text=True, timeout=seconds, stdin=subprocess.DEVNULL, check=False
    )
    edit()
    found, compared, judge, seen = [], 0, None, set()
    for line in run.stdout.splitlines():
        if line.startswith("program("):
            judge, seen = _Judge(line.split("'")[1]), set()
        elif line.startswith(("call(", "exit(", "failure(")) and line not in seen:
            seen.add(line)
            event = read_term(line[:-1], ReadSettings.of(Dialect.SWI)).term
            if type(event) is Compound:
                count, complaints = judge.compare(event)
                compared += count
                found += [f"{judge.program.root}: {line} {each}" for each in complaints]
    return found, compared


class _Judge:
    def __init__(self, path):
        self.workspace = Workspace([str(Path(path).parent)])
        self.program = self.workspace.program(path)
        self.inference = infer(self.program)
        self.by_name = {}
        pending = [self.inference.summary(each) for each in self.program.predicates if each.name == "recorded_goal"]
        goals = {fact.args[0].name for each in pending for fact in each.predicate.clauses}
        pending = [self.inference.summary(each) for each in self.program.predicates if each.name in goals]
        # Where a goal is not known from the text, anything may be called in any way.
        self.sees_all_calls = True
        for summary in pending:
            self.by_name.setdefault((summary.predicate.name, summary.predicate.arity), []).append(summary)
            self.sees_all_calls &= summary.procedure.is_known or not summary.predicate.calls
            for clause, outcome, callees in summary.runs():
                self.sees_all_calls &= not outcome.is_abandoned and None not in callees
                self.sees_all_calls &= not any(type(goal) is Opaque for goal in walk(clause.body))
                pending += [each for each in dict.fromkeys(callees) if each and each not in pending]

    def compare(self, event):
        call = event.args[0]
        arguments = call.args if type(call) is Compound else ()
        summaries = [each for each in self.by_name.get((call.name, len(arguments)), ()) if fits(arguments, each.call)]
        if event.name == "call":
            return 1, ["fits no call pattern"] if self.sees_all_calls and not summaries else []
        complaints = []
        for summary in summaries:
            counted = determinism(self.inference, summary)
            if event.name == "failure":
                is_covered = counted.can_fail
            else:
                exit_ = event.args[1].args if arguments else ()
                is_covered = summary.exit is not None and fits(exit_, summary.exit)
                is_covered = is_covered and (event.args[2].value == 1 or not counted.at_most_one)
            if not is_covered:
                shown = [[type_name(each) for each in side or ()] for side in (summary.call, summary.exit)]
                complaints.append(f"is outside {shown[0]} -> {shown[1]}, {counted.value}")
        return len(summaries), complaints


def random_program(seed):
    """Predicates that call those before them, or themselves on a smaller list, and goals that call each of them."""
    random = Random(seed)
    arities, lines = [], []

    def term(depth=0):
        choice = random.random()
        if choice < 0.62 or depth > 1:
            return random.choice("ABCDE") if choice < 0.85 else random.choice(["a", "0", "[]"])
        if choice < 0.8:
            return random.choice(["a", "b", "0", "1", "2", "[]", "[1,2]", "[a]", '"s"', "1.0"])
        return random.choice(["[{}|{}]", "[{}|{}]", "f({},{})", "[{},{}]", "({}-{})"]).format(
            term(depth + 1), term(depth + 1)
        )

    def call(missing=0):
        fitting = [at for at, arity in enumerate(arities) if arity >= missing]
        if not fitting:
            return ["true", "nonvar", "=", "plus"][missing]
        at = random.choice(fitting)
        arguments = ",".join(term() for _ in range(arities[at] - missing))
        return f"p{at}({arguments})" if arguments else f"p{at}"

    def goal(depth=0):
        choice = random.random()
        if choice < 0.25:
            return call()
        if choice < 0.72 or depth > 1:
            return random.choice(_GOALS).format(*(term(random.randrange(2)) for _ in range(3)))
        inner = [f"({', '.join(goal(depth + 1) for _ in range(random.randint(1, 2)))})" for _ in range(3)]
        return random.choice(_CONTROLS).format(*inner, t=term(), u=term(), v=term(), c1=call(1), c2=call(2), c3=call(3))

    for number in range(4):
        arity = random.randint(1, 3)
        for _ in range(random.randint(1, 3)):
            head, body = [term() for _ in range(arity)], [goal() for _ in range(random.choice([0, 1, 1, 2, 3]))]
            if random.random() < 0.35:
                head[0] = f"[{term()}|T]"
                recursion = f"p{number}({','.join(['T', *(term() for _ in range(arity - 1))])})"
                body.insert(random.randint(0, len(body)), recursion)
            neck = "=>" if seed % 10 == number else ":-"
            lines.append(f"p{number}({','.join(head)}) {neck} {', '.join(body) or 'true'}.")
        arities.append(arity)
    lines += [f"q{number} :- {', '.join(call() for _ in range(random.randint(1, 2)))}." for number in range(10)]
    lines += [f"recorded_goal(q{number})." for number in range(10)]
    return ":- use_module(library(yall)).\n" + "\n".join(lines) + "\n"


_BUILTINS = r"""
    var({}) nonvar({}) atom({}) integer({}) is_list({}) ground({}) compound({}) ==({},{}) \==({},{}) \=({},{})
    is({},1+{}) <({},{}) >=({},{}) @<({},{}) member({},{}) append({},{},{}) length({},{}) msort({},{})
    copy_term({},{}) =..({},{}) functor({},{},{}) arg({},{},{}) between(0,2,{}) reverse({},{}) select({},{},{})
    nth1({},{},{}) memberchk({},{}) atom_codes({},{}) last({},{}) fail
"""
_GOALS = ["{} = {}"] * 7 + ["!"] * 3 + _BUILTINS.split()
_CONTROLS = [
    *["({0} -> {1} ; {2})", "({0} ; {1})"] * 3,
    *["({0} *-> {1} ; {2})", "\\+ {0}", "once({0})", "ignore({0})", "forall({0}, {1})", "catch({0}, _, {1})"],
    *["findall({t}, {0}, {u})", "bagof({t}, {0}, {u})", "maplist({c1}, {t})", "maplist({c2}, {t}, {u})"],
    *["foldl({c3}, {t}, {u}, {v})", "include({c1}, {t}, {u})", "maplist([X,Y]>>(X = {v}, Y = X), {t}, {u})"],
    "(G = {c1}, call(G, {t}))",
]
