"""Says in a sentence why a call ends, or how it loops."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from plint.analysis.program.program import Program
from plint.analysis.termination.checking.ending import Argument, Cycle, Ranking, SizeChange, Tabling
from plint.analysis.termination.checking.norms import SIZE, Norm
from plint.analysis.termination.checking.transitions import Measure
from plint.analysis.termination.ending.attempts import Proof
from plint.analysis.termination.ending.norms import ALONG_FACTS
from plint.analysis.termination.linear.forms import ONE, Form
from plint.analysis.termination.looping.recurrence import Loop
from plint.analysis.termination.symbolic.patterns import Pattern
from plint.analysis.termination.symbolic.terms import Term, TooLarge, to_engine, variables
from plint.grammar.terms import Var
from plint.grammar.writer import writeq

_MOST_REASONS = 3
_VARIABLE_NAMES = "XYZUVW"
_WIDEST_CALL = 60


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    *others, last = dict.fromkeys(words)
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def spelt(program: Program, term: Term) -> str:
    made: dict[int, Var] = {}
    written = to_engine(term, made)
    names = {each: _VARIABLE_NAMES[at] if at < 6 else f"X{at}" for at, each in enumerate(made.values())}
    return writeq(written, program.files[program.root].operators, names, spaced=True)


def why_it_ends(proof: Proof) -> str:
    """The program's own recursions come first, from the outermost in."""
    reasons: dict[str, dict[str, None]] = {}
    order = {pattern: at for at, pattern in enumerate(proof.transitions.paths)}
    arguments = sorted(proof.certificate.arguments.items(), key=lambda item: order[item[0].steps[0][0].source])
    own = [item for item in arguments if any(step[0].source.procedure.predicate for step in item[0].steps)]
    for cycle, argument in own or arguments:
        labels = [step[0].source.procedure.label for step in cycle.steps]
        subject = listed([each for each in labels if not each.startswith("'$")] or ["a library predicate"])
        if phrase := _reason(cycle, argument, proof):
            reasons.setdefault(subject, {})[phrase] = None
    sentences = [f"in {subject}, {', or else '.join(phrases)}" for subject, phrases in reasons.items()]
    if len(sentences) > _MOST_REASONS + 1:
        sentences[_MOST_REASONS:] = [f"{len(sentences) - _MOST_REASONS} more recursions are bounded too"]
    return "; ".join(sentences) or "no call can lead back to itself"


def _reason(cycle: Cycle, argument: Argument, proof: Proof) -> str | None:
    if isinstance(argument, Tabling):
        return "the tables are finite, since no new terms are built"
    if not isinstance(argument, Ranking | SizeChange):
        return None
    helpers = _helpers(cycle, argument.measure, proof)
    norm = argument.measure.norm
    if norm.name == ALONG_FACTS:
        return f"each call follows {listed(helpers or ['facts'])}, whose facts have no cycle"
    if isinstance(argument, SizeChange):
        step = next((step for step in cycle.steps if any(arc.is_strict for arc in argument.arcs[step])), cycle.steps[0])
        pattern = step[0].source
        shrinking = {
            arc.before
            for each in cycle.steps
            if each[0].source == pattern
            for arc in argument.arcs[each]
            if arc.is_strict
        }
        places = listed([_place(pattern, at) for at in sorted(shrinking)] or ["an argument"], "or")
        reason = f"the {norm.name} of {places} falls on every round of calls"
    else:
        step = next(step for step in cycle.steps if step in argument.falling)
        function = argument.functions[proof.transitions.ends_of(step)[0]]
        if not function.keys() - {ONE}:
            return None
        often = "on each call" if len(argument.falling) == len(cycle.steps) else "on some calls and never rises"
        often = often if _is_whole_recursion(cycle, proof) else "in the long run"
        reason = _measure_in_words(function, step[0].source, norm, often)
    return (
        f"{reason}, given the sizes of what {listed(helpers)} {'gives' if len(helpers) == 1 else 'give'}"
        if helpers
        else reason
    )


def _is_whole_recursion(cycle: Cycle, proof: Proof) -> bool:
    """Whether the cycle has every call between its predicates, and not just those that are left after some point."""
    procedures, transitions = {step[0].source.procedure for step in cycle.steps}, proof.transitions
    patterns = [pattern for pattern in transitions.paths if pattern.procedure in procedures]
    legs = [leg for pattern in patterns for leg in transitions.legs(pattern, to_answers=False)]
    inner = {(leg,) for leg in legs if transitions.target(leg).procedure in procedures}
    if any(transitions.valued.get(pattern) for pattern in patterns):
        return not cycle.fallen and inner == set(cycle.steps)
    # With no counters, the patterns differ only in what is bound, and the same goals take the same terms apart.
    return {transitions.path(step[0]).site for step in inner} == {
        transitions.path(step[0]).site for step in cycle.steps
    }


def _helpers(cycle: Cycle, measure: Measure, proof: Proof) -> list[str]:
    paths = [proof.transitions.path(step[0]) for step in cycle.steps]
    used = [pattern.procedure for path in paths for pattern, _ in path.answers if measure.answers.get(pattern)]
    return list(dict.fromkeys(each.label for each in used if not each.label.startswith("'$")))


def _measure_in_words(function: Form, pattern: Pattern, norm: Norm, often: str) -> str:
    def name(dimension: tuple[str, int]) -> str:
        place = _place(pattern, dimension[1])
        return f"the {norm.name} of {place}" if dimension[0] == SIZE else place

    falling = [name(each) for each, coefficient in function.items() if each is not ONE and coefficient > 0]
    rising = [name(each) for each, coefficient in function.items() if each is not ONE and coefficient < 0]
    counts = any(each is not ONE and each[0] != SIZE for each in function)
    if not falling:
        return f"{_sum_of(rising)} rises towards a limit {often.replace('rises', 'falls')}"
    if rising:
        return f"the gap from {_sum_of(rising)} to {_sum_of(falling)} narrows {often.replace('rises', 'widens')}"
    return f"{_sum_of(falling)} falls {'towards a limit ' * counts}{often}"


def _sum_of(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"a sum of {listed(names)}"


def _place(pattern: Pattern, variable: int) -> str:
    at = next(at for at, each in enumerate(pattern.args) if variable in variables(each))
    predicate = pattern.procedure.predicate
    if predicate is not None and predicate.nonterminal and at == predicate.arity - 2:
        return "the input"
    return f"argument {at + 1}" if pattern.args[at] == variable else f"part of argument {at + 1}"


def how_it_loops(program: Program, loop: Loop) -> str:
    """Shows the first round, as in "fact(-1, X) calls fact(-2, Y), and so on for ever"."""
    procedure = loop.chain[loop.start].procedure
    if procedure.predicate is None:
        visit = next((each for each in reversed(loop.chain[: loop.start + 1]) if each.site), loop.chain[0])
        return f"{visit.procedure.label} has endless answers with the arguments that it gets"
    through = [
        each.procedure.label for each in loop.round if each.procedure is not procedure and each.procedure.predicate
    ]
    way = f", through {listed(through[:3])}," if through else ""
    try:
        calls = [(procedure.predicate.name, *loop.arguments(loop.chain[at])) for at in (loop.start, loop.end)]
    except TooLarge:
        calls = []
    texts = [spelt(program, each) for each in calls]
    if not texts or max(map(len, texts)) > _WIDEST_CALL:
        return f"{procedure.label} calls itself{way} for ever"
    if texts[0] == texts[1]:
        return f"{texts[0]} leads{way} to the same call again"
    return f"{texts[0]} leads{way} to {texts[1]}, and so on for ever"


def loop_detail(loop: Loop) -> str:
    """What someone sees who runs the witness."""
    before = loop.chain[loop.start].answers
    if loop.may_answer and loop.answers > loop.chain[(loop.start + len(loop.chain)) // 2].answers:
        return "its answers never end"
    if count := loop.answers if loop.may_answer else before:
        return f"{count} answer{'s' * (count != 1)}, then it loops or overflows the stack"
    return "it loops or overflows the stack" + " before its first answer" * (not loop.may_answer)
