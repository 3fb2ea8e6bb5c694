"""Runs SWI-Prolog's own plunit tests, read in place, on the engine.

A test is in scope if every system or library predicate that it can reach is among the features below, and SWI-Prolog
itself would run it. SWI-Prolog works that out (engine/conformance/scope.pl), so nothing in it depends on the engine.
"""

import json
import re
import subprocess
import tempfile
from dataclasses import dataclass

from harness.tools import ROOT, absent, require, swi_home
from plint.engine.plunit import Verdict, run_tests
from plint.engine.protocol import Budgets, JobFailed, Sources
from plint.grammar.decoding import decode
from plint.grammar.dialects import Dialect

FOLDERS = ("core", "library", "tabling")
BUDGETS = Budgets(steps=20_000_000, seconds=30)

LIBRARIES = r"""
lists apply yall aggregate pairs assoc ordsets error swi_option random solution_sequences strings dcg_basics
dcg_high_order dif when prolog_listing sort
""".split()  # noqa: SIM905
TABLE_KINDS = ["variant", "moded"]
PREDICATES = r"""
true fail false ! , ; -> *-> \+ not call once ignore apply forall repeat catch throw = \= unify_with_occurs_check
setup_call_cleanup call_cleanup call_with_depth_limit findall findnsols bagof setof assertion var nonvar atom number
integer float rational atomic compound callable is_list ground string cyclic_term acyclic_term == \== @< @> @=< @>=
compare =@= \=@= subsumes_term ?= sort msort keysort length memberchk functor arg =.. copy_term term_variables
compound_name_arity compound_name_arguments numbervars setarg nb_setarg duplicate_term b_setval b_getval nb_setval
nb_getval nb_current nb_delete flag is =:= =\= < > =< >= between succ plus atom_length atom_concat sub_atom atom_chars
atom_codes char_code number_chars number_codes atom_number name atomic_list_concat upcase_atom downcase_atom char_type
code_type atom_string number_string term_string string_length string_concat sub_string string_chars string_codes
string_code split_string string_lower string_upper text_to_string term_to_atom atom_to_term read_term_from_atom assert
asserta assertz retract retractall abolish clause dynamic current_predicate set_prolog_flag current_prolog_flag op
current_op write writeln writeq print write_canonical write_term nl tab put_char format with_output_to phrase call_dcg
expand_term expand_goal dcg_translate_rule strip_module context_module use_module is_dict get_dict put_dict del_dict
dict_pairs dict_create select_dict :< >:< . b_set_dict nb_set_dict tnot undefined abolish_all_tables freeze frozen
""".split()  # noqa: SIM905


@dataclass(frozen=True)
class Case:
    file: str
    unit: str
    name: str
    line: int
    in_scope: bool
    passed: bool
    reason: str


def folder():
    path = swi_home() / "test" / "Tests"
    return path if path.is_dir() else absent("swi-prolog-test")


def files():
    return [path for name in FOLDERS for path in sorted((folder() / name).glob("test_*.pl"))]


def is_feature(need):
    owner, _, what = need.partition(":")
    if owner in ("table", "option"):
        return what in TABLE_KINDS
    return owner in LIBRARIES or (owner in ("system", "prolog_debug") and what.rpartition("/")[0] in PREDICATES)


def described(path):
    """What SWI-Prolog says about each test in the file."""
    script = ROOT / "tests" / "engine" / "conformance" / "scope.pl"
    goal = "current_prolog_flag(argv, [File]), describe(File)"
    with tempfile.TemporaryDirectory() as scratch:
        command = [require("swipl"), "-f", "none", "-g", goal, "-t", "halt(0)", script, "--", path]
        run = subprocess.run(command, capture_output=True, timeout=120, stdin=subprocess.DEVNULL, cwd=scratch)
    return [json.loads(line) for line in run.stdout.decode().splitlines() if line.startswith("{")]


def sources_of(path):
    """The file, and those beside it that it loads."""
    texts, loads = {str(path): decode(path.read_bytes()).text}, {}
    for name in re.findall(r"^:- (?:use_module|include|ensure_loaded)\(([\w/]+)\)", texts[str(path)], re.MULTILINE):
        if (other := path.parent / f"{name}.pl").exists():
            texts[str(other)] = decode(other.read_bytes()).text
            loads[str(path), name] = str(other)
    return Sources(str(path), Dialect.SWI, texts, loads)


def cases(path, worker):
    """A test that the engine does not even find counts as not passed."""
    try:
        results = run_tests(sources_of(path), worker, BUDGETS)
    except JobFailed:
        results = []
    ours = {(result.unit, result.line, result.name): result for result in results}
    for test in described(path):
        result = ours.get((test["unit"], test["line"], test["name"]))
        in_scope = test["runs"] and all(map(is_feature, test["needs"]))
        passed = result is not None and result.verdict is Verdict.PASSED
        reason = "not found" if result is None else f"{result.verdict.value}: {result.reason}"
        yield Case(
            f"{path.parent.name}/{path.name}", test["unit"], test["name"], test["line"], in_scope, passed, reason
        )
