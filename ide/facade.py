"""All that the server, the command line and the API may use of `ide`, `analysis` and `datalog`.

To offer a name, import it below. The imports do not run: a name is loaded from its module when it is first asked for,
so that a command pays only for what it uses.
"""

# mypy: implicit-reexport
# ruff: noqa: F401

from importlib import import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from plint.analysis.diagnosis.results import DEFAULT_SECONDS, Diagnosis, Repair
    from plint.analysis.diagnostics import Correction, Diagnostic, Location, Note, Position, TextEdit
    from plint.analysis.fixing import automatic_fix, fix_text
    from plint.analysis.lint import Examination, Linter, Report, Verdicts
    from plint.analysis.program.inline_queries import InlineQuery, inline_queries
    from plint.analysis.program.predicates import Predicate
    from plint.analysis.program.program import Program
    from plint.analysis.program.query_text import bare_goal
    from plint.analysis.program.workspace import Workspace
    from plint.analysis.queries.checking import QUERY_MISMATCH, query_diagnostic
    from plint.analysis.queries.hints import (
        answer_lines,
        answer_text,
        closed,
        ending,
        hint_label,
        hint_tooltip,
        printable,
    )
    from plint.analysis.queries.pins import pin_edit
    from plint.analysis.queries.running import Runner, prepare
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
    from plint.ide import hierarchy, navigation, structure
    from plint.ide.actions import Action, ignoring, witness_as_query
    from plint.ide.colouring import colours
    from plint.ide.completion import complete
    from plint.ide.declaring import exporting, providing
    from plint.ide.entities import Entity, Kind, Role, Trait
    from plint.ide.explain.dependencies import dependency_graph
    from plint.ide.explain.diagram import Diagram, Unexplained
    from plint.ide.explain.graph import Graph
    from plint.ide.explain.logic.clausal import clausal_text
    from plint.ide.explain.logic.completion import completion_text
    from plint.ide.explain.reasons import brief_reason, why
    from plint.ide.explain.rendering import FORMATS, render, text
    from plint.ide.explain.subject import Subject, subject_of
    from plint.ide.explain.trees import Shape, search_tree
    from plint.ide.extraction import extraction
    from plint.ide.hover import Hover, hover_at
    from plint.ide.index import FileIndex, Index, index_file, index_files, list_files
    from plint.ide.inferred import documenting, inferred_for, inferred_in, signature_hints
    from plint.ide.jobs import Job, Notice, NoticeKind, Project, ProjectJob, Rewritten, roots_of, run_guarded
    from plint.ide.leniency import LenientConfigurations
    from plint.ide.linting import Fixing, Linted, Linting
    from plint.ide.markup import as_plain_text, block
    from plint.ide.models import SEMANTICS_NAMES, Modeller
    from plint.ide.navigation import files_naming
    from plint.ide.occurrences import occurrence_at
    from plint.ide.outline import OutlineItem, outline
    from plint.ide.outside import HIDDEN, Outside
    from plint.ide.relevance import QueryDependencies
    from plint.ide.renaming import names
    from plint.ide.renaming.files import changes_for_moves
    from plint.ide.signatures import Signature, signatures_at
    from plint.ide.spans import Change, Refused, Span, narrowed
    from plint.ide.suggestions import Suggestion
    from plint.ide.testing.asking import Interview
    from plint.ide.testing.coverage import CoveredClause, covered_clauses, merged
    from plint.ide.testing.diagnosis import diagnose
    from plint.ide.testing.listing import files_with_tests, listed_tests
    from plint.ide.testing.running import Case, TestRunner
    from plint.ide.testing.running import Verdict as TestVerdict
    from plint.ide.vocabulary import own_predicates, system_predicates
else:
    _homes = {}

    def __getattr__(name):
        if not _homes:
            _homes.update(_listed_imports())
        if name not in _homes:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module, original = _homes[name]
        home = import_module(module)
        found = getattr(home, original) if hasattr(home, original) else import_module(f"{module}.{original}")
        globals()[name] = found
        return found

    def _listed_imports():
        """Each name above, with its module and its name there. Reading this file spares a second list."""
        with open(__file__, encoding="utf-8") as source:
            listing = source.read().partition("if TYPE_CHECKING:\n")[2].partition("\nelse:\n")[0]
        homes = {}
        for statement in listing.replace("(", "").replace(")", "").split(" from ")[1:]:
            module, _, names = statement.partition(" import ")
            homes |= {words[-1]: (module, words[0]) for words in map(str.split, names.split(",")) if words}
        return homes
