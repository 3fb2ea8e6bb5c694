"""Dicts. Their keys are kept in the standard order, so that equal dicts unify."""

from __future__ import annotations

from typing import Any, NamedTuple

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import each, new_list, optional, spend
from plint.engine.builtins.inspection import nb_linkarg, setarg
from plint.engine.copying import copy_term
from plint.engine.errors import error, type_error
from plint.engine.registry import Effect, Solutions, anything, bound, builtin, list_prefix, nondeterministic, rewriting
from plint.grammar.terms import DICT, NIL, Structure, Term, Var, deref, new_var


class _Dict(NamedTuple):
    tag: Term
    entries: dict[Any, Term]

    def term(self) -> Structure:
        keys = sorted(self.entries, key=lambda key: (0, key) if type(key) is int else (1, "" if key is NIL else key))
        return [DICT, self.tag, *(part for key in keys for part in (key, self.entries[key]))]

    def plus(self, entries: dict[Any, Term]) -> Structure:
        return _Dict(self.tag, self.entries | entries).term()

    def without(self, *keys: Any) -> dict[Any, Term]:
        return {key: value for key, value in self.entries.items() if key not in keys}


@builtin("is_dict", anything, effect=Effect.INSTANTIATION)
def is_dict(term: Term) -> bool:
    return type(term) is list and term[0] == DICT


def _key(term: Term) -> Any:
    if type(term) is not str and type(term) is not int and term is not NIL:
        raise type_error("dict-key", bound(term))
    return term


def _structure(term: Any) -> Structure:
    if not is_dict(term):
        raise type_error("dict", bound(term))
    return term  # type: ignore[no-any-return]


def _dict(term: Term) -> _Dict:
    structure = _structure(term)
    spend(len(structure))
    return _Dict(structure[1], dict(zip(structure[2::2], structure[3::2], strict=True)))


def _entries(term: Term, *, only_pairs: bool = False) -> dict[Any, Term]:
    items, tail = list_prefix(term)
    if tail is not NIL:
        raise type_error("list" if items else "dict-data", bound(term))
    entries: dict[Any, Term] = {}
    for item in items:
        match item:
            case ["-" | "=" | ":", key, value] | [key, value] if not only_pairs or item[:-2] == ["-"]:
                key = _key(deref(key))
            case _:
                raise type_error("pair" if only_pairs else "key-value", item)
        if key in entries:
            raise error(["duplicate_key", key])
        entries[key] = value
    return entries


def _dict_or_pairs(term: Term) -> _Dict:
    return _dict(term) if is_dict(term) else _Dict(new_var(), _entries(term))


def _place(structure: Structure, key: Any) -> int:
    """Where the key's value is, or 0."""
    try:
        return 3 + 2 * structure[2::2].index(key)
    except ValueError:
        return 0


@builtin("is_dict", anything, anything, effect=Effect.INSTANTIATION)
def is_dict_2(term: Term, tag: Term) -> bool:
    return is_dict(term) and unify(tag, _structure(term)[1])


@builtin("dict_create", anything, anything, _dict_or_pairs)
def dict_create(result: Term, tag: Term, data: _Dict) -> bool:
    return unify(result, _Dict(tag, data.entries).term())


@builtin("dict_pairs", anything, anything, anything)
def dict_pairs(term: Term, tag: Term, pairs: Term) -> bool:
    if isinstance(term, Var):
        return unify(term, _Dict(tag, _entries(pairs, only_pairs=True)).term())
    found = _dict(term)
    return unify(tag, found.tag) and unify(pairs, new_list([["-", *entry] for entry in found.entries.items()]))


@nondeterministic("get_dict", anything, _structure, anything)
def get_dict(key: Any, structure: Structure, value: Term) -> Solutions:
    if isinstance(key, Var):
        return (yield from each(["", key, value], [["", *entry] for entry in _dict(structure).entries.items()]))
    return (place := _place(structure, _key(key))) > 0 and unify(value, structure[place])


@builtin("get_dict", _key, _dict_or_pairs, anything, anything, anything)
def get_dict_5(key: Any, old: _Dict, value: Term, result: Term, new_value: Term) -> bool:
    return key in old.entries and unify(value, old.entries[key]) and unify(result, old.plus({key: new_value}))


@builtin("put_dict", _dict_or_pairs, _dict_or_pairs, anything)
def put_dict_3(new: _Dict, old: _Dict, result: Term) -> bool:
    return unify(result, old.plus(new.entries))


@builtin("put_dict", _key, _dict_or_pairs, anything, anything)
def put_dict_4(key: Any, old: _Dict, value: Term, result: Term) -> bool:
    return unify(result, old.plus({key: value}))


@nondeterministic("del_dict", optional(_key), _dict_or_pairs, anything, anything)
def del_dict(key: Any, old: _Dict, value: Term, result: Term) -> Solutions:
    keys = [found for found in old.entries if isinstance(key, Var) or found == key]
    deletions = (["", found, old.entries[found], _Dict(old.tag, old.without(found)).term()] for found in keys)
    return each(["", key, value, result], deletions)


@builtin(">:<", _dict_or_pairs, _dict_or_pairs)
def agree(left: _Dict, right: _Dict) -> bool:
    common = [key for key in left.entries if key in right.entries]
    return unify(left.tag, right.tag) and all(unify(left.entries[key], right.entries[key]) for key in common)


@builtin(":<", _dict_or_pairs, _dict_or_pairs)
def selects(part: _Dict, whole: _Dict) -> bool:
    return part.entries.keys() <= whole.entries.keys() and agree(part, whole)


@builtin("select_dict", _dict_or_pairs, _dict_or_pairs, anything)
def select_dict(part: _Dict, whole: _Dict, rest: Term) -> bool:
    return selects(part, whole) and unify(rest, _Dict(new_var(), whole.without(*part.entries)).term())


def _existing_place(structure: Structure, key: Any) -> int:
    if not (place := _place(structure, key)):
        raise error(["existence_error", "key", key, structure])
    return place


@builtin("b_set_dict", _key, _structure, anything, effect=Effect.STATE)
def b_set_dict(key: Any, structure: Structure, value: Term) -> bool:
    return setarg(_existing_place(structure, key), structure, value)


@builtin("nb_set_dict", _key, _structure, copy_term, effect=Effect.STATE)
@builtin("nb_link_dict", _key, _structure, anything, effect=Effect.STATE)
def nb_link_dict(key: Any, structure: Structure, value: Term) -> bool:
    return nb_linkarg(_existing_place(structure, key), structure, value)


@rewriting(".", anything, anything, anything)
def access(subject: Term, selector: Term, value: Term) -> Term | bool:
    """What `Dict.key` and `Dict.function()` are expanded to."""
    structure = _dict_or_pairs(subject).term() if subject is NIL or list_prefix(subject)[0] else _structure(subject)
    if isinstance(selector, Var):
        return ["get_dict", selector, structure, value]
    if type(selector) is not list:
        return unify(value, structure[_existing_place(structure, _key(selector))])
    if (selector[0], len(selector) - 1) in (("get", 1), ("get", 2), ("put", 1), ("put", 2)):
        return ["$dict_function", selector, structure, value]
    return [":", structure[1], [*selector, structure, value]]
