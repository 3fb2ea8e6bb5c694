"""Runs built-ins in SWI-Prolog on generated arguments, and reports each claim of the table that a run contradicts.

A wider sweep than the test's: `PYTHONPATH=tests python -m harness.signature_checks CALLS_PER_ENTRY SEED [MODULE...]`.
"""

import functools
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import typed_terms as terms
from harness.tools import require
from plint.engine.systems import system_of
from plint.engine.systems.signatures import Determinism, Effect, Norm, Use
from plint.engine.systems.table import all_signatures
from plint.engine.systems.types import Base
from plint.grammar.dialects import Dialect

MOST_ANSWERS = 12
# These end the process, wait, start threads or processes, or change how the later calls would be read and run.
NOT_RUN = set(
    """halt abort shell sleep op set_prolog_flag style_check set_stream set_input set_output see seen tell told append/1
    close working_directory chdir prompt trace notrace/0 spy nospy debug/0 nodebug/0 make at_halt undo initialization
    thread_create thread_join thread_get_message thread_signal thread_exit mutex_lock first_solution concurrent
    get_single_char tnot not_exists undefined $ module use_module autoload reexport ensure_loaded consult load_files
    include/1 begin_tests end_tests run_tests table main process_create http_server setenv
    alarm alarm_at on_signal prolog_listen thread_initialization thread_create_in_pool thread_send_message
    thread_at_exit >> assertion wrap_predicate http_handler
    engine_next fd_domain fd_all_different fd_labeling""".split()  # noqa: SIM905
)


def is_run(signature):
    return not NOT_RUN & {signature.name, f"{signature.name}/{signature.arity}"}


def contradictions(calls_per_entry, seed, modules=()):
    """The messages, and the entries that can succeed and yet had no answer to check."""
    entries = [entry for entry in all_signatures() if is_run(entry[1]) and (not modules or entry[0] in modules)]
    # Each entry draws by itself, so that adding one leaves the others' calls as they were.
    chances = {_key(*entry): random.Random(f"{seed} {_key(*entry)}") for entry in entries}
    calls = [
        (entry, each) for entry in entries for each in _generated(entry[1], calls_per_entry, chances[_key(*entry)])
    ]
    calls += [(entry, example) for entry in entries for example in _examples().get(_key(*entry), ())]
    results = _run(calls)
    # Random arguments seldom agree with each other, so answers are changed a little and asked again.
    again = [
        (entry, _with_goals(entry[1], [terms.varied(each, chance) for each in chance.choice(answers)], chance))
        for (entry, _), result in zip(calls, results, strict=True)
        if (answers := [answer for answer in result["answers"] if answer]) and (chance := chances[_key(*entry)])
    ]
    found, answered = {}, set()
    for ((module, signature), _), result in zip(calls + again, results + _run(again), strict=True):
        answered |= {(module, signature.name, signature.arity)} if result["answers"] else set()
        for claim, answer in _broken_claims(signature, result):
            shown = _goal(signature, result["call"]) + (f" gave {_goal(signature, answer)}" if answer else "")
            key = f"{_key(module, signature)}: {claim}"
            found[key] = min(found.get(key, shown), shown, key=len)
    unanswered = [f"{s.name}/{s.arity}" for m, s in entries if s.can_succeed and (m, s.name, s.arity) not in answered]
    return [f"{key}: {shown}" for key, shown in sorted(found.items())], unanswered


def _key(module, signature):
    return f"{module}:{signature.name}/{signature.arity}"


@functools.cache
def _examples():
    examples = {}
    for line in Path(__file__).with_name("signature_examples.txt").read_text("utf-8").splitlines():
        if not line.startswith("%"):
            key, setup, goal = line.split(" | ")
            examples.setdefault(key, []).append((setup, goal))
    return examples


def _generated(signature, count, chance):
    for pattern in signature.endless:
        yield _with_goals(signature, [terms.sample(each, chance) for each in pattern], chance)
    for number in range(count if signature.arity else 1):
        mode = signature.modes[number % len(signature.modes)]
        is_plain = number < len(signature.modes) or chance.random() < 0.3
        arguments = []
        for at, (call, exit_) in enumerate(zip(mode.call, mode.exit, strict=True)):
            if not is_plain and chance.random() < 0.8 / (signature.arity + 1):
                arguments.append(terms.sample(Base.ANY, chance))
            elif at in mode.outputs and call is Base.ANY:
                is_unbound = is_plain or chance.random() < 0.6
                arguments.append(terms.sample(Base.VAR if is_unbound else exit_, chance))
            else:
                arguments.append(terms.sample(call, chance))
        yield _with_goals(signature, arguments, chance)


def _with_goals(signature, arguments, chance):
    for goal in signature.calls:
        counts_answers = goal.use in (Use.NEGATED, Use.COLLECTED, Use.TEST_EACH)
        arguments[goal.position] = ["atom", chance.choice(["ok", "twice", "no"]) if counts_answers else "ok"]
    return arguments


def _goal(signature, arguments, setup=None):
    goal = ["compound", signature.name, arguments] if arguments else ["atom", signature.name]
    return terms.text(
        goal, setup, 'open_string("f(X). ab")' if Effect.INPUT in signature.effects else "open_null_stream"
    )


def _run(calls):
    swi = system_of(Dialect.SWI)
    lines = []
    for (module, signature), arguments in calls:
        if isinstance(arguments, tuple):
            *setup, goal = arguments
        else:
            goal = _goal(signature, arguments, setup := [])
        library = "none" if module == "system" else swi.library_of_module(module).name
        lines.append(f"call('{library}', ({', '.join(setup) or 'true'}), ({goal})).\n")
    results = []
    while len(results) < len(lines):
        results += _run_until_a_crash(lines[len(results) :])
        if len(results) < len(lines):  # Some odd arguments end SWI-Prolog itself.
            results.append({"call": calls[len(results)][1], "answers": [], "ending": "raised", "printed": 0})
    return results


def _run_until_a_crash(lines):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "calls.pl").write_text("".join(lines), "utf-8")
        oracle = Path(__file__).with_name("signature_oracle.pl")
        command = [require("swipl"), "--stack-limit=64m", "-g", f"main({MOST_ANSWERS})", "-t", "halt", str(oracle)]
        done = subprocess.run(command, cwd=folder, input="", capture_output=True, errors="replace", timeout=600)
        written = Path(folder, "results.json").read_text("utf-8").splitlines()
    assert written or done.returncode, done.stderr
    return [json.loads(line) for line in written]


def _broken_claims(signature, result):
    call, ending = result["call"], result["ending"]
    if None in result["answers"]:  # A cyclic term.
        return
    fitting = [(number, mode) for number, mode in enumerate(signature.modes) if terms.all_fit(call, mode.call)]
    if result["answers"] and not fitting:
        yield "succeeds outside its modes", result["answers"][0]
    if ending == "raised" and not signature.may_raise:
        yield "raises, though it is safe", None
    if result["printed"] and Effect.OUTPUT not in signature.effects:
        yield "prints", None
    for pattern in signature.endless:
        unbound = [at for at, each in enumerate(pattern) if each is Base.VAR]
        has_answering_goal = all(call[goal.position] == ["atom", "ok"] for goal in signature.calls)
        if terms.all_fit(call, pattern) and terms.are_fresh(call, unbound) and has_answering_goal and ending != "more":
            yield "is not endless", None
    for number, mode in fitting:
        for claim, answer in _broken_by_mode(signature, mode, result):
            yield f"mode {number} ({' '.join(map(str, mode.call))}) {claim}", answer
    for answer in result["answers"]:
        yield from ((claim, answer) for claim in _broken_relations(signature, call, answer))


def _broken_by_mode(signature, mode, result):
    call, answers, ending = result["call"], result["answers"], result["ending"]
    free = [at for at in mode.outputs if mode.call[at] in (Base.ANY, Base.VAR)]
    if len(answers) > (0 if mode.determinism is Determinism.FAILURE else 1 if mode.determinism.at_most_one else 99):
        yield "has too many answers", None
    if not answers and ending == "done" and not mode.determinism.can_fail and terms.are_fresh(call, free):
        yield "fails", None
    fits_exit = all(call[at][0] == "var" or terms.fits(call[at], mode.exit[at]) for at in mode.outputs)
    if ending == "raised" and not mode.may_raise and fits_exit:
        yield "raises", None
    # A variable that occurs twice may close a cycle, and the claims are about finite terms.
    is_linear = len(terms.variables(call)) == sum(term[0] == "var" for term in terms.subterms(call))
    if mode.terminates and is_linear and (ending == "unfinished" or (ending == "more" and terms.keep_growing(answers))):
        yield "does not end", None
    inputs = [at for at in range(signature.arity) if at not in mode.outputs]
    bindings = terms.type_bindings(call, mode.call)
    for answer in answers:
        for at, exit_ in enumerate(mode.exit):
            if not terms.fits(answer[at], exit_, bindings):
                yield f"leaves argument {at + 1} outside {exit_}", answer
        unchanged = terms.are_variants([call[at] for at in inputs], [answer[at] for at in inputs])
        if terms.are_fresh(call, mode.outputs) and not unchanged and Effect.CONSTRAINS not in signature.effects:
            yield "binds an input", answer


def _broken_relations(signature, call, answer):
    for flow in signature.flows:
        if not terms.variables([answer[flow.target]]) <= terms.variables([answer[at] for at in flow.sources]):
            yield f"flow into argument {flow.target + 1}"
    may_constrain = signature.effects & (Effect.CONSTRAINS | Effect.READS_STATE)
    if terms.count_constrained(answer) and not terms.count_constrained(call) and not may_constrain:
        yield "leaves a constraint"
    for number, relation in enumerate(signature.sizes):
        if any(norm is Norm.VALUE and answer[at][0] != "integer" for _, norm, at in relation.terms):
            continue
        # The relation must hold whatever the variables become, so each variable's own norms are unknowns in it.
        total = {None: relation.constant}
        for coefficient, norm, at in relation.terms:
            for unknown, amount in terms.measure(answer[at], norm):
                total[unknown] = total.get(unknown, 0) + coefficient * amount
        if any(amount < 0 or (amount and relation.is_equality) for amount in total.values()):
            yield f"size relation {number}"


if __name__ == "__main__":
    messages, unanswered = contradictions(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:])
    print("No call had an answer:", *unanswered)
    print(*messages, f"{len(messages)} contradictions", sep="\n")
