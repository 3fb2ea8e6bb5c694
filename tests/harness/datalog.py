"""Runs the Datalog engine's jobs in this process, on the text of a textbook program."""

from plint.datalog.evaluation.explanation.job import explain as explain_question
from plint.datalog.evaluation.models import Request, models
from plint.datalog.evaluation.notation import Notation
from plint.datalog.evaluation.programs import FlatProgram
from plint.datalog.evaluation.queries import Question, answer
from plint.datalog.evaluation.rules import Semantics
from plint.datalog.textbook.front_end import TextbookFrontEnd
from plint.engine.protocol import Budgets
from plint.grammar.dialects import Dialect
from plint.project.workspace import Workspace

ALL_ANSWERS = Budgets(answers=0, seconds=120, memory_bytes=0)
NOTATION = Notation(Dialect.DATALOG, {})


def lowered(text):
    workspace = Workspace([])
    workspace.set_text("test.dl", text)
    program = workspace.front_end(TextbookFrontEnd).anchored(("test.dl", None), Dialect.DATALOG)
    source = program.lower(program)
    assert not source.errors and not source.omissions, [*source.errors, *source.omissions]
    return source


def flat(text):
    return FlatProgram.of(lowered(text).rules)


def compute(text, semantics="stratified", budgets=ALL_ANSWERS):
    rules = lowered(text).rules
    keys = sorted(key for key in FlatProgram.of(rules).graph if "\ud800" not in key[0])
    return models(Request(rules, NOTATION, Semantics(semantics), atoms=keys), budgets)


def compact(atoms):
    return sorted(atom.replace(" ", "") for atom in atoms)


def model(text):
    """The true atoms of the stratified model, without spaces."""
    result = compute(text)
    assert result.failure is None, result.failure
    return compact(result.models[0].true.atoms)


def well_founded(text):
    (found,) = compute(text, "well-founded").models
    return set(compact(found.true.atoms)), set(compact(found.undefined.atoms if found.undefined else ()))


def stable(text):
    result = compute(text, "stable")
    assert result.failure is None, result.failure
    return sorted(compact(found.true.atoms) for found in result.models)


def question(source, goal, semantics="stratified", magic=True):
    source = lowered(source) if isinstance(source, str) else source
    return Question(source.rules, NOTATION, Semantics(semantics), source.read_query(goal), magic)


def ask(source, goal, semantics="stratified", budgets=ALL_ANSWERS, magic=True):
    return answer(question(source, goal, semantics, magic), budgets)


def answers(source, goal, semantics="stratified"):
    """Each answer as its values and conditions, joined by spaces."""
    result = ask(source, goal, semantics)
    assert result.outcome.value == "complete", result
    return [" ".join([*(value for _, value in found.bindings), *found.conditions]) for found in result.answers]


def explain(source, goal, semantics="stratified"):
    return explain_question(question(source, goal, semantics), ALL_ANSWERS)
