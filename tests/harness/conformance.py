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

LIBRARIES = [
    "lists",
    "apply",
    "yall",
    "aggregate",
    "pairs",
    "assoc",
    "ordsets",
    "error",
    "swi_option",
    "random",
    "solution_sequences",
    "strings",
    "dcg_basics",
    "dcg_high_order",
    "dif",
    "when",
    "prolog_listing",
    "sort",
]
TABLE_KINDS = ["variant", "moded"]
PREDICATES = [
    r"true",
    r"fail",
    r"false",
    r"!",
    r",",
    r";",
    r"->",
    r"*->",
    r"\+",
    r"not",
    r"call",
    r"once",
    r"ignore",
    r"apply",
    r"forall",
    r"repeat",
    r"catch",
    r"throw",
    r"=",
    r"\=",
    r"unify_with_occurs_check",
    r"setup_call_cleanup",
    r"call_cleanup",
    r"call_with_depth_limit",
    r"findall",
    r"findnsols",
    r"bagof",
    r"setof",
    r"assertion",
    r"var",
    r"nonvar",
    r"atom",
    r"number",
    r"integer",
    r"float",
    r"rational",
    r"atomic",
    r"compound",
    r"callable",
    r"is_list",
    r"ground",
    r"string",
    r"cyclic_term",
    r"acyclic_term",
    r"==",
    r"\==",
    r"@<",
    r"@>",
    r"@=<",
    r"@>=",
    r"compare",
    r"=@=",
    r"\=@=",
    r"subsumes_term",
    r"?=",
    r"sort",
    r"msort",
    r"keysort",
    r"length",
    r"memberchk",
    r"functor",
    r"arg",
    r"=..",
    r"copy_term",
    r"term_variables",
    r"compound_name_arity",
    r"compound_name_arguments",
    r"numbervars",
    r"setarg",
    r"nb_setarg",
    r"duplicate_term",
    r"b_setval",
    r"b_getval",
    r"nb_setval",
    r"nb_getval",
    r"nb_current",
    r"nb_delete",
    r"flag",
    r"is",
    r"=:=",
    r"=\=",
    r"<",
    r">",
    r"=<",
    r">=",
    r"between",
    r"succ",
    r"plus",
    r"atom_length",
    r"atom_concat",
    r"sub_atom",
    r"atom_chars",
    r"atom_codes",
    r"char_code",
    r"number_chars",
    r"number_codes",
    r"atom_number",
    r"name",
    r"atomic_list_concat",
    r"upcase_atom",
    r"downcase_atom",
    r"char_type",
    r"code_type",
    r"atom_string",
    r"number_string",
    r"term_string",
    r"string_length",
    r"string_concat",
    r"sub_string",
    r"string_chars",
    r"string_codes",
    r"string_code",
    r"split_string",
    r"string_lower",
    r"string_upper",
    r"text_to_string",
    r"term_to_atom",
    r"atom_to_term",
    r"read_term_from_atom",
    r"assert",
    r"asserta",
    r"assertz",
    r"retract",
    r"retractall",
    r"abolish",
    r"clause",
    r"dynamic",
    r"current_predicate",
    r"set_prolog_flag",
    r"current_prolog_flag",
    r"op",
    r"current_op",
    r"write",
    r"writeln",
    r"writeq",
    r"print",
    r"write_canonical",
    r"write_term",
    r"nl",
    r"tab",
    r"put_char",
    r"format",
    r"with_output_to",
    r"phrase",
    r"call_dcg",
    r"expand_term",
    r"expand_goal",
    r"dcg_translate_rule",
    r"strip_module",
    r"context_module",
    r"use_module",
    r"is_dict",
    r"get_dict",
    r"put_dict",
    r"del_dict",
    r"dict_pairs",
    r"dict_create",
    r"select_dict",
    r":<",
    r">:<",
    r".",
    r"b_set_dict",
    r"nb_set_dict",
    r"tnot",
    r"undefined",
    r"abolish_all_tables",
    r"freeze",
    r"frozen",
]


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
