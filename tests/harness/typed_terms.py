"""Terms as signature_oracle.pl writes them in JSON, and what the types of the table of built-ins mean for them."""

import itertools

from plint.engine.systems import system_of
from plint.engine.systems.signatures import Norm
from plint.engine.systems.types import Base, Functor, ListOf, OneOf, TypeVariable
from plint.grammar.dialects import Dialect

NIL = ["nil"]
_NUMBERS = ("integer", "float", "rational")
_variable_numbers = itertools.count(100)


def compound(name, *arguments):
    return ["compound", name, list(arguments)]


def listed(elements, tail=NIL):
    for element in reversed(elements):
        tail = compound("[|]", element, tail)
    return tail


def list_parts(term):
    elements = []
    while term[:2] == ["compound", "[|]"] and len(term[2]) == 2:
        element, term = term[2]
        elements.append(element)
    return elements, term


def subterms(terms):
    pending = list(reversed(terms))
    while pending:
        yield (term := pending.pop())
        pending += reversed(term[2]) if term[0] in ("compound", "dict") else ()


def variables(terms):
    return {term[1] for term in subterms(terms) if term[0] == "var"}


def count_constrained(terms):
    return sum(term[0] == "var" and term[2] != "plain" for term in subterms(terms))


def are_fresh(arguments, positions):
    everything = list(subterms(arguments))
    chosen = [arguments[at] for at in positions]
    return all(term[0] == "var" and term[2] == "plain" and everything.count(term) == 1 for term in chosen)


def are_variants(left, right):
    def shape(terms):
        names = {}
        return [names.setdefault(t[1], len(names)) if t[0] == "var" else t[:2] for t in subterms(terms)]

    return shape(left) == shape(right)


def keep_growing(answers):
    sizes = [len(list(subterms(answer))) for answer in answers]
    return sizes[0] + 4 < sizes[len(sizes) // 2] + 2 < sizes[-1] and sizes == sorted(sizes)


def measure(term, norm):
    """As a sum: (None, amount) for what is known, and (unknown, 1) for each variable that counts."""
    if norm is Norm.VALUE:
        return [(None, term[1])]
    if norm is Norm.LENGTH:
        elements, tail = list_parts(term)
        return [(None, len(elements)), *([((norm, tail[1]), 1)] if tail[0] == "var" else [])]
    counted = [each for each in subterms([term]) if each[0] in ("var", "compound", "dict")]
    return [((norm, each[1]) if each[0] == "var" else None, 1) for each in counted]


def all_fit(terms, types):
    return all(fits(term, each) for term, each in zip(terms, types, strict=True))


def fits(term, type_, bindings=None):
    """Without `bindings`, a type variable holds every term."""
    match type_:
        case TypeVariable(name):
            return bindings is None or any(_is_instance(term, general) for general in bindings.get(name, ()))
        case OneOf(alternatives):
            return any(fits(term, each, bindings) for each in alternatives)
        case ListOf(element):
            elements, tail = list_parts(term)
            return tail == NIL and all(fits(each, element, bindings) for each in elements)
        case Functor(name, ()):
            return term == ["atom", name]
        case Functor(name, types):
            is_same = term[:2] == ["compound", name] and len(term[2]) == len(types)
            return is_same and all(fits(each, t, bindings) for each, t in zip(term[2], types, strict=True))
    return _BASE_TESTS[type_](term)


def _is_evaluable(term):
    if term[0] in ("atom", "compound") and term[1] != "[|]":
        arguments = term[2] if term[0] == "compound" else []
        return system_of(Dialect.SWI).is_evaluable(term[1], len(arguments)) and all(map(_is_evaluable, arguments))
    is_character = fits(term, ListOf(OneOf((Base.INTEGER, Base.CHAR)))) and len(list_parts(term)[0]) == 1
    return term[0] in _NUMBERS or (term[0] == "string" and len(term[1]) == 1) or is_character


_BASE_TESTS = {
    Base.ANY: lambda term: True,
    Base.NONE: lambda term: False,
    Base.VAR: lambda term: term[0] == "var",
    Base.NONVAR: lambda term: term[0] != "var",
    Base.GROUND: lambda term: not variables([term]),
    Base.ATOMIC: lambda term: term[0] not in ("var", "compound", "dict"),
    Base.ATOM: lambda term: term[0] == "atom",
    Base.CHAR: lambda term: term[0] == "atom" and len(term[1]) == 1,
    Base.STRING: lambda term: term[0] == "string",
    Base.NUMBER: lambda term: term[0] in _NUMBERS,
    Base.RATIONAL: lambda term: term[0] in ("integer", "rational"),
    Base.INTEGER: lambda term: term[0] == "integer",
    Base.NONNEG: lambda term: term[0] == "integer" and term[1] >= 0,
    Base.CODE: lambda term: term[0] == "integer" and 0 <= term[1] <= 0x10FFFF,
    Base.FLOAT: lambda term: term[0] == "float",
    Base.EVALUABLE: _is_evaluable,
    Base.COMPOUND: lambda term: term[0] in ("compound", "dict"),
    Base.CALLABLE: lambda term: term[0] in ("atom", "compound", "dict"),
    Base.DICT: lambda term: term[0] == "dict",
    Base.BLOB: lambda term: term[0] == "blob",
    Base.FD: lambda term: term[0] == "integer" or (term[0] == "var" and term[2] == "fd"),
}


def _is_instance(term, general):
    if general[0] in ("compound", "dict"):
        return (
            term[:2] == general[:2] and len(term[2]) == len(general[2]) and all(map(_is_instance, term[2], general[2]))
        )
    return general[0] == "var" or term == general


def type_bindings(terms, types):
    """By name, the terms that stand where a type variable does."""
    bindings, pending = {}, list(zip(terms, types, strict=True))
    while pending:
        term, type_ = pending.pop()
        match type_:
            case TypeVariable(name):
                bindings.setdefault(name, []).append(term)
            case OneOf(alternatives):
                pending += [(term, each) for each in alternatives if fits(term, each)]
            case ListOf(element):
                pending += [(each, element) for each in list_parts(term)[0]]
            case Functor(_, (_, *_) as arguments):
                pending += zip(term[2], arguments, strict=True)
    return bindings


_CONSTANTS = {
    Base.ATOM: ["a", "b", "foo", "", "12", "a b", "Ab", "inf", "true", "alpha", "count", "integer"],
    Base.CHAR: ["a", "b", "1", " ", "Z"],
    Base.STRING: ["a", "foo", "", "12", "a b", " ", "~w"],
    Base.INTEGER: [-2, -1, 0, 1, 2, 3, 5],
    Base.NONNEG: [0, 1, 1, 2, 3],
    Base.CODE: [97, 98, 49, 32, 90],
    Base.FLOAT: ["0.0", "1.0", "2.5", "-0.5"],
}
_TAGS = {Base.CHAR: "atom", Base.NONNEG: "integer", Base.CODE: "integer"}
_PARTS = {
    Base.ANY: [Base.VAR, Base.NONVAR, Base.NONVAR, Base.NONVAR],
    Base.NONVAR: [Base.ATOMIC, Base.ATOMIC, Base.COMPOUND],
    Base.GROUND: [Base.ATOMIC, Base.EVALUABLE, ListOf(Base.ATOMIC), Functor("..", (Base.INTEGER, Base.NONNEG))],
    Base.ATOMIC: [Base.ATOM, Base.ATOM, Base.CHAR, Base.STRING, Base.NUMBER, Base.NUMBER, ListOf(Base.NONE)],
    Base.NUMBER: [Base.INTEGER, Base.INTEGER, Base.FLOAT, Base.RATIONAL],
    Base.EVALUABLE: [Base.NUMBER, Base.INTEGER, Functor("pi", ()), *(Functor(o, (Base.NUMBER,) * 2) for o in "+-/")],
    Base.CALLABLE: [Base.ATOM, Functor("f", (Base.ANY,))],
    Base.COMPOUND: [
        *(Functor(name, (Base.ANY,) * arity) for name, arity in [("f", 1), ("g", 2), ("-", 2), ("[|]", 2), ("+", 2)]),
        *(Functor("[|]", (each, ListOf(each))) for each in (Base.ANY, Base.CODE, Base.CHAR, Base.INTEGER)),
        Functor("[|]", (Base.ATOMIC, Base.VAR)),
        Functor("[|]", (Functor("-", (Base.ATOMIC, Base.ANY)), Base.ANY)),
        Base.DICT,
    ],
}


def sample(type_, chance):
    match type_:
        case TypeVariable():
            return sample(chance.choice([Base.ANY, Base.NONNEG, Base.CHAR]), chance)
        case OneOf(alternatives):
            return sample(chance.choice(alternatives), chance)
        case ListOf(element):
            return listed([sample(element, chance) for _ in range(0 if element is Base.NONE else chance.randrange(4))])
        case Functor(name, arguments):
            return compound(name, *(sample(each, chance) for each in arguments)) if arguments else ["atom", name]
        case Base.VAR:
            return ["var", next(_variable_numbers), "plain"]
        case Base.FD:
            return chance.choice([["var", next(_variable_numbers), "fd"], sample(Base.INTEGER, chance)])
        case Base.RATIONAL:
            return chance.choice([["rational", "1r2"], sample(Base.INTEGER, chance)])
        case Base.BLOB:
            return ["blob"]
        case Base.DICT:
            return ["dict", "dict", [["atom", "tag"], sample(Base.ATOMIC, chance), ["atom", chance.choice("ab")]]]
    if type_ in _CONSTANTS:
        return [_TAGS.get(type_, type_.value), chance.choice(_CONSTANTS[type_])]
    return sample(chance.choice(_PARTS[type_]), chance)


def varied(term, chance):
    """The term itself, a variable, its text in another form, or a list with its end or an element unbound."""
    draw = chance.random()
    if draw < 0.25:
        return sample(Base.VAR, chance)
    elements, tail = list_parts(term)
    if draw < 0.45 and elements:
        opened = listed(elements[: chance.randrange(len(elements) + 1)], sample(Base.VAR, chance))
        return chance.choice([opened, listed([varied(each, chance) for each in elements], tail)])
    if draw < 0.5 and term[0] in ("atom", "string", "integer"):
        spelt = str(term[1])
        forms = [["atom", spelt], ["string", spelt], listed([["integer", ord(each)] for each in spelt])]
        forms += [listed([["atom", each] for each in spelt]), *([["integer", int(spelt)]] if spelt.isdecimal() else [])]
        return chance.choice(forms)
    return term


def text(term, setup=None, opening="open_null_stream"):
    """As Prolog source. Goals that must run first, to make streams and constraints, are added to `setup`."""
    setup = [] if setup is None else setup
    match term:
        case ["var", number, kind]:
            setup += [f"in(_V{number}, '..'(0, 3))"] if kind == "fd" else []
            return f"_V{number}"
        case ["blob"]:
            setup.append(f"call({opening}, _S{len(setup)})")
            return f"_S{len(setup) - 1}"
        case ["nil"]:
            return "[]"
        case ["atom" | "string" as kind, name]:
            quote = "'" if kind == "atom" else '"'
            plain = (c if " " <= c <= "~" and c not in "\\'\"" else f"\\x{ord(c):x}\\" for c in name)
            return quote + "".join(plain) + quote
        case ["dict", _, [tag, *values_and_keys]]:
            pairs = zip(values_and_keys[1::2], values_and_keys[::2], strict=True)
            fields = ",".join(f"{text(key)}: {text(value, setup, opening)}" for key, value in pairs)
            return f"{text(tag) if tag[0] == 'atom' else '_'}{{{fields}}}"
        case ["compound", "[|]", [_, _]]:
            elements, tail = list_parts(term)
            ending = "" if tail == NIL else "|" + text(tail, setup, opening)
            return f"[{','.join(text(each, setup, opening) for each in elements)}{ending}]"
        case ["compound", name, arguments]:
            return f"{text(['atom', name])}({','.join(text(each, setup, opening) for each in arguments)})"
    return str(term[1])
