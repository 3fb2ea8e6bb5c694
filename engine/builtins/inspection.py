"""Takes terms apart, builds, copies and changes them, and finds their variables."""

from __future__ import annotations

from collections import Counter
from typing import Any

from plint.engine.bindings import on_backtracking, trail, undo_to, unify
from plint.engine.builtins.arguments import boolean, count, items_of, new_list, optional, options, spend
from plint.engine.builtins.ordering import compare
from plint.engine.copying import copy_term, is_ground, term_variables
from plint.engine.errors import domain_error, type_error
from plint.engine.registry import (
    Effect,
    Solutions,
    anything,
    atom,
    bound,
    builtin,
    compound,
    integer,
    list_prefix,
    nondeterministic,
)
from plint.engine.standard import inner_name, outer_name
from plint.grammar.terms import NIL, AttributedVar, Structure, Term, Var, deref, new_var

_SEES_VARIABLES = Effect.INSTANTIATION
_SHALLOW = 7


def _functor_name(term: Term) -> Term:
    return term if term is NIL else atom(term)


def _blank(name: Term, arity: int) -> Structure:
    spend(arity)
    return [inner_name(name, arity), *(new_var() for _ in range(arity))]


def _with_arguments(term: Structure) -> Structure:
    if len(term) == 1:
        raise domain_error("compound_non_zero_arity", term)
    return term


def _atomic(term: Term) -> Term:
    if type(bound(term)) is list:
        raise type_error("atomic", term)
    return term


@builtin("functor", anything, anything, anything)
def functor(term: Term, name: Term, arity: Term) -> bool:
    if type(term) is list:
        return unify(name, outer_name(_with_arguments(term)[0])) and unify(arity, len(term) - 1)
    if not isinstance(term, Var):
        return unify(name, term) and unify(arity, 0)
    _atomic(name)
    return unify(term, _blank(_functor_name(name), size) if (size := count(arity)) else name)


@builtin("functor", anything, anything, anything, optional(atom))
def functor_4(term: Term, name: Term, arity: Term, kind: Term) -> bool:
    if isinstance(term, Var):
        if count(arity) == 0 and bound(kind) != "compound":
            return unify(term, _atomic(name))
        return unify(term, _blank(_functor_name(name), count(arity))) and (
            kind == "callable" or unify(kind, "compound")
        )
    if type(term) is list:
        found, kinds = [outer_name(term[0]), len(term) - 1], ["compound", "callable"]
    else:
        found, kinds = [term, 0], ["atom", "callable", "atomic"] if type(term) is str else ["atomic"]
    return unify(["", name, arity], ["", *found]) and (kind in kinds or unify(kind, kinds[0]))


@builtin("compound_name_arity", optional(compound), anything, anything)
def compound_name_arity(term: Structure | Var, name: Term, arity: Term) -> bool:
    if isinstance(term, Var):
        return unify(term, _blank(_functor_name(name), count(arity)))
    return unify(name, outer_name(term[0])) and unify(arity, len(term) - 1)


@builtin("compound_name_arguments", optional(compound), anything, anything)
def compound_name_arguments(term: Structure | Var, name: Term, arguments: Term) -> bool:
    if isinstance(term, Var):
        name, items = _functor_name(name), items_of(arguments)
        return unify(term, [inner_name(name, len(items)), *items])
    return unify(name, outer_name(term[0])) and unify(arguments, new_list(term[1:]))


@builtin("=..", anything, anything)
def univ(term: Term, parts: Term) -> bool:
    if not isinstance(term, Var):
        found = [outer_name(term[0]), *_with_arguments(term)[1:]] if type(term) is list else [term]
        if not isinstance(parts, Var) and parts is not NIL and not list_prefix(parts)[0]:
            raise type_error("list", parts)
        return unify(parts, new_list(found))
    items = items_of(parts)
    if not items:
        raise domain_error("non_empty_list", parts)
    name, *arguments = items
    return unify(term, [inner_name(_functor_name(name), len(arguments)), *arguments] if arguments else _atomic(name))


@nondeterministic("arg", anything, compound, anything)
def arg(position: Term, term: Structure, argument: Term) -> Solutions | bool:
    if isinstance(position, Var):
        return _each_argument(position, term, argument)
    return 0 < (index := count(position)) < len(term) and unify(argument, term[index])


def _each_argument(position: Var, term: Structure, argument: Term) -> Solutions:
    last = len(term) - 1
    for index in range(1, last):
        yield unify(argument, term[index]) and unify(position, index)
    return last > 0 and unify(argument, term[last]) and unify(position, last)


@builtin("setarg", count, compound, anything, effect=Effect.STATE)
def setarg(position: int, term: Structure, value: Term) -> bool:
    if 0 < position < len(term):
        # As in SWI-Prolog, an argument that is unbound is bound, wherever else it occurs.
        if type(old := deref(term[position])) is Var:
            return unify(old, value)
        on_backtracking(term.__setitem__, position, term[position])
    return nb_linkarg(position, term, value)


@builtin("nb_setarg", count, compound, copy_term, effect=Effect.STATE)
@builtin("nb_linkarg", count, compound, anything, effect=Effect.STATE)
def nb_linkarg(position: int, term: Structure, value: Term) -> bool:
    if not 0 < position < len(term):
        return False
    term[position] = value
    return True


@builtin("same_term", anything, anything, effect=_SEES_VARIABLES)
def same_term(left: Term, right: Term) -> bool:
    return left is right or (type(left) is not list and compare(left, right) == 0)


@builtin("copy_term", anything, anything, effect=_SEES_VARIABLES)
def copy_term_2(term: Term, copy: Term) -> bool:
    return unify(copy, term if is_ground(term) else copy_term(term))


@builtin("duplicate_term", anything, anything, effect=_SEES_VARIABLES)
def duplicate_term(term: Term, copy: Term) -> bool:
    return unify(copy, copy_term(term))


@builtin("copy_term_nat", anything, anything, effect=_SEES_VARIABLES)
def copy_term_nat(term: Term, copy: Term) -> bool:
    renamed = _renamed_if_shallow(term, {}, _SHALLOW)
    if renamed is None:
        renamed = renaming(term, {variable: new_var() for variable in term_variables(term)})
    return unify(copy, renamed)


def _renamed_if_shallow(term: Any, renamed: dict[Var, Var], depth: int) -> Term | None:
    """As `renaming`, for all variables. Each call of a lambda copies it, and recursion is three times as fast."""
    if type(term) is not list:
        return renamed.setdefault(term, new_var()) if isinstance(term, Var) else term
    if not depth or len(term) > _SHALLOW:
        return None
    copy = term
    for position in range(1, len(term)):
        part = term[position]
        while type(part) is Var and part.ref is not None:
            part = part.ref
        if type(part) is not str and type(part) is not int:
            new = _renamed_if_shallow(part, renamed, depth - 1)
            if new is None:
                return None
            if new is not part:
                copy = term[:] if copy is term else copy
                copy[position] = new
    return copy


def renaming(term: Term, renamed: dict[Var, Any]) -> Term:
    """The term with other terms for some variables. It shares all parts that hold none of them."""
    if not renamed:
        return term
    root: Structure = ["", term]
    parents: dict[int, list[Structure]] = {}
    changed: list[Structure] = []
    unvisited = [root]
    while unvisited:
        structure = unvisited.pop()
        for part in map(deref, structure[1:]):
            if type(part) is list:
                if id(part) not in parents:
                    unvisited.append(part)
                parents.setdefault(id(part), []).append(structure)
            elif isinstance(part, Var) and part in renamed:
                changed.append(structure)
    copies: dict[int, Structure] = {}
    while changed:
        structure = changed.pop()
        if id(structure) not in copies:
            copies[id(structure)] = structure.copy()
            changed += parents.get(id(structure), ())
    for copy in copies.values():
        for index in range(1, len(copy)):
            part = deref(copy[index])
            copy[index] = renamed.get(part, part) if isinstance(part, Var) else copies.get(id(part), part)
    result: Term = copies.get(id(root), root)[1]
    return result


def _copy_some(attributes: bool, variables: Term, term: Term, new_variables: Term, copy: Term) -> bool:
    old = term_variables(variables)
    renamed = dict(zip(old, copy_term(["", *old], attributes)[1:], strict=True))
    return unify(["", new_variables, copy], renaming(["", variables, term], renamed))


@builtin("copy_term", anything, anything, anything, anything, effect=_SEES_VARIABLES)
def copy_term_4(variables: Term, term: Term, new_variables: Term, copy: Term) -> bool:
    return _copy_some(True, variables, term, new_variables, copy)


@builtin("copy_term_nat", anything, anything, anything, anything, effect=_SEES_VARIABLES)
def copy_term_nat_4(variables: Term, term: Term, new_variables: Term, copy: Term) -> bool:
    return _copy_some(False, variables, term, new_variables, copy)


@builtin("term_variables", anything, anything, effect=_SEES_VARIABLES)
@builtin("term_variables", anything, anything, anything, effect=_SEES_VARIABLES)
def term_variables_3(term: Term, variables: Term, tail: Term = NIL) -> bool:
    return unify(variables, new_list(term_variables(term), tail))


@builtin("nonground", anything, anything, effect=_SEES_VARIABLES)
def nonground(term: Term, variable: Term) -> bool:
    found = term_variables(term)
    return bool(found) and unify(variable, found[0])


def singletons(term: Term) -> list[Var]:
    """A shared compound is entered twice at most, which is enough to tell."""
    entries: Counter[int] = Counter()
    occurrences: Counter[Var] = Counter()
    parts = [term]
    while parts:
        part = deref(parts.pop())
        if isinstance(part, Var):
            occurrences[part] += 1
        elif type(part) is list and entries[id(part)] < 2:
            entries[id(part)] += 1
            parts += part[:0:-1]
    return [variable for variable, times in occurrences.items() if times == 1]


@builtin("term_singletons", anything, anything, effect=_SEES_VARIABLES)
def term_singletons(term: Term, variables: Term) -> bool:
    return unify(variables, new_list(singletons(term)))


@builtin("numbervars", anything, integer, anything, effect=_SEES_VARIABLES)
@builtin("numbervars", anything, integer, anything, options, effect=_SEES_VARIABLES)
def numbervars(term: Term, start: int, end: Term, settings: dict[str, Term] | None = None) -> bool:
    settings = settings or {}
    name = atom(settings.get("functor_name", "$VAR"))
    on_attributes = atom(settings.get("attvar", "error"))
    anonymous = set(singletons(term)) if boolean(settings.get("singletons", "false")) else set()
    for variable in term_variables(term):
        if type(variable) is AttributedVar and on_attributes == "error":
            raise type_error("free_of_attvar", term)
        if variable in anonymous:
            unify(variable, [name, "_"])
        elif type(variable) is Var or on_attributes == "bind":
            unify(variable, [name, start])
            start += 1
    return unify(end, start)


@builtin("var_number", anything, anything, effect=_SEES_VARIABLES)
def var_number(term: Term, number: Term) -> bool:
    return type(term) is list and unify(term, ["$VAR", number])


@builtin("=@=", anything, anything, effect=_SEES_VARIABLES)
def are_variants(left: Term, right: Term) -> bool:
    left, right = copy_term(left, False), copy_term(right, False)
    ours, theirs = term_variables(left), term_variables(right)
    if len(ours) != len(theirs):
        return False
    for variable, counterpart in zip(ours, theirs, strict=True):
        variable.ref = counterpart
    return compare(left, right) == 0


@builtin("\\=@=", anything, anything, effect=_SEES_VARIABLES)
def are_not_variants(left: Term, right: Term) -> bool:
    return not are_variants(left, right)


@builtin("subsumes_term", anything, anything, effect=_SEES_VARIABLES)
def subsumes_term(general: Term, specific: Term) -> bool:
    variables = term_variables(specific)
    mark = len(trail)
    subsumes = unify(general, specific)
    if subsumes:
        values = [deref(variable) for variable in variables]
        subsumes = all(isinstance(value, Var) for value in values) and len(set(map(id, values))) == len(values)
    undo_to(mark)
    return subsumes
