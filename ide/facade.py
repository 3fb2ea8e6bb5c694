"""All that the server, the command line and the API may use of `ide`, `analysis` and `datalog`.

To offer a name, import it below. The imports do not run: a name is loaded from its module when it is first asked for,
so that a command pays only for what it uses.
"""

# mypy: implicit-reexport
# ruff: noqa: F401

from importlib import import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from plint.analysis.diagnosis.results import Diagnosis, Repair
    from plint.analysis.diagnostics import Correction, Diagnostic, Location, Note, Position, TextEdit
    from plint.analysis.fixing import automatic_fix
    from plint.analysis.program.inline_queries import inline_queries
    from plint.analysis.program.program import Program
    from plint.analysis.program.query_text import bare_goal
    from plint.analysis.program.workspace import Workspace
    from plint.analysis.queries.checking import QUERY_MISMATCH
    from plint.analysis.queries.hints import answer_lines, closed, printable
    from plint.analysis.queries.running import prepare
    from plint.analysis.rule_families import Site, distance, restates, site_at, sites_of, successors
    from plint.analysis.rules.pages import explain
    from plint.analysis.rules.registry import all_rules, rule_names
    from plint.analysis.termination.modes import SIGNS, Mode
    from plint.analysis.termination.prover import Verdict, prove
    from plint.analysis.termination.questions import questions
    from plint.datalog.evaluation.models import Model, Models, Request, Steps
    from plint.datalog.evaluation.rules import Key
    from plint.datalog.facts.inputs import FactOptions
    from plint.datalog.lowered import Output, Refusal
    from plint.datalog.program import DatalogProgram, position_of, where
    from plint.datalog.running.modelling import ProgramHasErrors, check_destinations, save_model
    from plint.datalog.translation import targets
    from plint.ide.colouring import colours
    from plint.ide.entities import Kind, Trait
    from plint.ide.explain.dependencies import dependency_graph
    from plint.ide.explain.diagram import Diagram, Unexplained
    from plint.ide.explain.graph import Graph
    from plint.ide.explain.logic.clausal import clausal_text
    from plint.ide.explain.logic.completion import completion_text
    from plint.ide.explain.reasons import why
    from plint.ide.explain.rendering import FORMATS, render, text
    from plint.ide.explain.subject import Subject, subject_of
    from plint.ide.explain.trees import Shape, search_tree
    from plint.ide.index import FileIndex, Index, index_files, list_files
    from plint.ide.jobs import Job, Notice, Project, ProjectJob, Rewritten, Trouble, roots_of, run_guarded
    from plint.ide.leniency import LenientConfigurations
    from plint.ide.linting import Fixing, Linted, Linting
    from plint.ide.models import SEMANTICS_NAMES, Modeller
    from plint.ide.spans import Change, Refused, Span
    from plint.ide.testing.coverage import CoveredClause
    from plint.ide.testing.diagnosis import diagnose
else:
    _homes = {}

    def __getattr__(name):
        if not _homes:
            _homes.update(_listed_imports())
        if name not in _homes:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = import_module(_homes[name])
        found = getattr(home, name) if hasattr(home, name) else import_module(f"{home.__name__}.{name}")
        globals()[name] = found
        return found

    def _listed_imports():
        """Each name above, with its module. Reading them from this file keeps the list in one place."""
        with open(__file__, encoding="utf-8") as source:
            listing = source.read().partition("if TYPE_CHECKING:\n")[2].partition("\nelse:\n")[0]
        statements = [each.translate(str.maketrans("(,)", "   ")).split() for each in listing.split(" from ")[1:]]
        return {name: module for module, _, *names in statements for name in names}
