"""How the system's meta-predicates treat their arguments, beyond what their declarations say."""

from __future__ import annotations

from plint.analysis.program.goals import Call, Role, Sign, Use
from plint.grammar.syntax import Compound, EmptyList, Node, list_parts

DATABASE_ROLES = {
    **dict.fromkeys(("assert", "asserta", "assertz"), Role.ASSERT),
    **dict.fromkeys(("retract", "retractall", "abolish"), Role.RETRACT),
    **dict.fromkeys(("dynamic", "thread_local"), Role.DECLARATION),
    "import": Role.IMPORT,
    **dict.fromkeys(
        ("clause", "nth_clause", "current_predicate", "predicate_property", "listing", "spy", "nospy"), Role.INSPECT
    ),
}
TAKE_INDICATORS = frozenset(
    {"abolish", "import", "dynamic", "thread_local", "current_predicate", "listing", "spy", "nospy"}
)
SPECIAL = frozenset({"call", "apply", "phrase", "call_dcg", ">>", *DATABASE_ROLES})

SIGNS = {Use.NEGATED: Sign.NEGATIVE, Use.COLLECTED: Sign.AGGREGATE, Use.TABLED_NEGATION: Sign.WELL_FOUNDED}

_NAMES_BY_USE = {
    Use.DIRECT: "^ $ time initialization call_residue_vars call_delays call_with_depth_limit distinct",
    Use.ONCE: "once with_output_to with_mutex call_with_time_limit snapshot transaction notrace sig_atomic",
    Use.TABLED_NEGATION: "tnot not_exists",
    Use.NEGATED: "forall \\+ not assertion",
    Use.COLLECTED: "findall findnsols bagof setof aggregate aggregate_all",
    Use.DEFERRED: "thread_create thread_signal thread_at_exit thread_initialization thread_create_in_pool engine_create"
    " at_halt freeze when alarm alarm_at listen prolog_listen on_signal http_handler http_server undo lazy_list"
    " lazy_findall wrap_predicate",
}
_USES = {name: use for use, names in _NAMES_BY_USE.items() for name in names.split()}
_USES_BY_ARGUMENT = {
    ("catch", 0): Use.DIRECT,
    ("catch_with_backtrace", 0): Use.DIRECT,
    ("call_cleanup", 0): Use.DIRECT,
    ("setup_call_cleanup", 0): Use.ONCE,
    ("setup_call_cleanup", 1): Use.DIRECT,
    ("setup_call_catcher_cleanup", 0): Use.ONCE,
    ("setup_call_catcher_cleanup", 1): Use.DIRECT,
}


def use_of(call: Call, index: int) -> Use:
    if call.builtin is None:
        return Use.INDIRECT
    return _USES.get(call.name) or _USES_BY_ARGUMENT.get((call.name, index), Use.INDIRECT)


def without_existentials(node: Node) -> tuple[list[Node], Node]:
    """The terms before each `^`, and the goal after them."""
    existentials = []
    while type(node) is Compound and node.name == "^" and len(node.args) == 2:
        existentials.append(node.args[0])
        node = node.args[1]
    return existentials, node


def lambda_parameters(node: Node) -> tuple[Node | None, list[Node] | None]:
    """The two parts of `Free/[X, Y]`. The parameters are None unless they are a proper list."""
    free = None
    if type(node) is Compound and node.name == "/" and len(node.args) == 2:
        free, node = node.args
    parameters, tail = list_parts(node)
    return free, parameters if type(tail) is EmptyList else None
