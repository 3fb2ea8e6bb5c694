"""What built-ins ask of their arguments, what they bind, and what else they do."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from plint.analysis.program.goals import Call

Indicator = tuple[str, int]


def _indicators(text: str) -> frozenset[Indicator]:
    return frozenset((name, int(arity)) for name, _, arity in (word.rpartition("/") for word in text.split()))


COMPARISONS = _indicators(r"</2 >/2 =</2 >=/2 =:=/2 =\=/2")
CONSTRAINT_COMPARISONS = _indicators(r"#</2 #>/2 #=</2 #>=/2 #\=/2 in/2")
# Each is false of an unbound variable.
TYPE_TESTS = _indicators(
    "nonvar/1 atom/1 number/1 integer/1 float/1 rational/1 atomic/1 compound/1 callable/1 is_list/1 string/1 ground/1"
    " is_dict/1"
)
TERM_TESTS = _indicators(r"==/2 \==/2 \=/2 @</2 @>/2 @=</2 @>=/2 =@=/2 \=@=/2")
TESTS = COMPARISONS | TYPE_TESTS | TERM_TESTS | {("var", 1)}
OUTPUT = _indicators(
    "write/1 writeln/1 print/1 writeq/1 write_canonical/1 write_term/2 nl/0 tab/1 put_char/1 format/1 format/2"
    " portray_clause/1 flush_output/0"
)
NEVER_SUCCEED = _indicators(
    "fail/0 false/0 throw/1 halt/0 halt/1 abort/0 type_error/2 domain_error/2 existence_error/2 existence_error/3"
    " permission_error/3 instantiation_error/1 representation_error/1 resource_error/1 syntax_error/1"
)
NULLABLE_NONTERMINALS = _indicators(
    "blanks/2 whites/2 eos/2 eol/2 string/3 string_without/4 nonblanks/3 digits/3 xdigits/3 remainder/3 sequence/4"
    " sequence/5 optional/4 blanks_to_nl/2"
)
# These can enumerate the argument at the position from their other arguments.
ENUMERATORS = {("member", 2): 0, ("select", 3): 0, ("between", 3): 2, ("nth0", 3): 2, ("nth1", 3): 2}
# These compute the argument at the position, which is therefore seldom an input.
FUNCTIONS = {("is", 2): 0, ("findall", 3): 2, ("bagof", 3): 2, ("setof", 3): 2, ("aggregate_all", 3): 2}
# These make their last argument from the others.
MAKERS = _indicators(
    "length/2 numlist/3 reverse/2 sort/2 msort/2 keysort/2 sum_list/2 max_list/2 min_list/2 last/2 select/3 append/3"
    " permutation/2 list_to_set/2 maplist/3 maplist/4 foldl/4 include/3 exclude/3"
)
# These have no last answer when the arguments at all the positions are unbound.
ENDLESS_WITHOUT = {
    ("append", 3): (0, 2),
    ("member", 2): (1,),
    ("select", 3): (1, 2),
    ("length", 2): (0, 1),
    ("reverse", 2): (0, 1),
    ("last", 2): (0,),
    ("permutation", 2): (0, 1),
    ("nth0", 3): (0, 1),
    ("nth1", 3): (0, 1),
    ("maplist", 2): (1,),
    ("maplist", 3): (1, 2),
}
# These look inside the arguments at the positions, besides what `INPUTS` says.
INSPECTS = {
    **dict.fromkeys(
        _indicators("maplist/2 maplist/3 maplist/4 foldl/4 foldl/5 include/3 exclude/3 partition/4"), (0, 1)
    ),
    **dict.fromkeys(_indicators("max_member/2 min_member/2 nth0/3 nth1/3 format/2"), (1,)),
    **dict.fromkeys(_indicators("atomic_list_concat/2 list_to_assoc/2 pairs_keys/2 pairs_values/2"), (0,)),
}

_PURE_LIBRARIES = frozenset(
    {"lists", "apply", "pairs", "ordsets", "assoc", "aggregate", "yall", "clpfd", "clpz", "reif", "dif", "ugraphs"}
    | {"dcg/basics", "dcg/high_order", "solution_sequences", "occurs", "rbtrees", "heaps", "sort", "strings"}
)
_PURE_NAMES = frozenset(
    """true otherwise fail false = is succ plus between length functor arg =.. copy_term compare call once ignore
    findall bagof setof forall ^ phrase memberchk msort sort keysort predsort atom_codes atom_chars char_code
    atom_length atom_number number_codes number_chars atom_string atom_concat sub_atom atomic_list_concat upcase_atom
    downcase_atom char_type code_type name string_concat string_length string_codes string_chars split_string sub_string
    number_string string_upper string_lower term_variables unify_with_occurs_check dif tnot must_be""".split()  # noqa: SIM905
)


class Effect(Enum):
    """Ordered: each allows more than the one before."""

    NONE = 0
    OUTPUT = 1
    ANY = 2


class Input(NamedTuple):
    """An instantiation error follows unless all the positions of some alternative are bound."""

    alternatives: tuple[tuple[int, ...], ...]
    # The positions in which every variable counts, not just an argument that is one.
    evaluated: tuple[int, ...]


def _inputs(table: str) -> dict[Indicator, Input]:
    """A row gives modes and then names. In a mode, `+` must be bound and `e` is evaluated."""
    inputs = {}
    for row in table.strip().splitlines():
        spelt, *names = row.split()
        modes = spelt.split("|")
        alternatives = tuple(tuple(at for at, sign in enumerate(mode) if sign != "?") for mode in modes)
        evaluated = tuple(at for at, sign in enumerate(modes[0]) if sign == "e")
        inputs.update({(name, len(modes[0])): Input(alternatives, evaluated) for name in names})
    return inputs


INPUTS = _inputs(
    r"""
    ?e           is
    ee           < > =< >= =:= =\=
    e            tab
    +            put_char call assert asserta assertz retract
    +?           atom_length string_length upcase_atom downcase_atom string_upper string_lower
    +?           msort sort keysort sum_list sumlist max_list min_list list_to_set
    +?|?+        atom_codes atom_chars char_code number_codes number_chars atom_string atom_number succ =..
    +?|?+        string_codes string_chars
    ++?          between numlist
    ?+?          arg
    +??|?++      functor
    ++?|??+      atom_concat string_concat atomic_list_concat
    ++?|+?+|?++  plus
    +++?         split_string
    +????        sub_atom sub_string
    """
)


def builtin_indicator(call: Call) -> Indicator | None:
    """None if the program defines the predicate itself."""
    return (call.name, len(call.args)) if call.builtin is not None else None


def builtin_effect(call: Call) -> Effect:
    """What the call does by itself, apart from the goals that it is given. Anything unknown may do anything."""
    builtin = call.builtin
    if builtin is None:
        return Effect.ANY
    indicator = (call.name, len(call.args))
    if call.name in _PURE_NAMES or indicator in TESTS or builtin.library in _PURE_LIBRARIES:
        return Effect.NONE
    if call.name.startswith(("#", "fd_")):
        return Effect.NONE
    return Effect.OUTPUT if indicator in OUTPUT else Effect.ANY
