"""Code that builds terms and unifies with them. `[H|T]` against `a0` becomes:

while type(a0) is Var and a0.ref is not None: a0 = a0.ref
if type(a0) is Var:
    v0 = Var(); v0.ref = None; v1 = Var(); v1.ref = None
    a0.ref = [c0, v0, v1]; trail.append(a0)
elif type(a0) is list and a0[0] == c0 and len(a0) == 3:
    _, v0, v1 = a0
elif type(a0) is AttributedVar: ...to the interpreter...
else: ...fail...
"""

from __future__ import annotations

from collections import Counter
from typing import Final

from plint.engine.compiler.code import Code, Knowledge, TooComplex
from plint.engine.templates import Slot, Template, slots_in
from plint.grammar.terms import NIL, Var

_DEEPEST_TERM: Final = 60
# Below this depth a term is built and given to `unify`, since each level repeats the building of all below it.
_DEEPEST_MATCH: Final = 3


def local(slot: int, code: Code, known: Knowledge) -> str:
    """The slot's local, which gets a new variable if it has no value."""
    if slot not in known.assigned:
        code.add(f"v{slot} = Var(); v{slot}.ref = None")
        note_assigned(slot, code, known)
    return f"v{slot}"


def note_assigned(slot: int, code: Code, known: Knowledge) -> None:
    """Follows the line that gives the slot's local its first value."""
    known.assigned.add(slot)
    if slot in known.holes:
        code.add(f"h{slot}[{known.holes.pop(slot)}] = v{slot}")


def is_new(template: Template, known: Knowledge) -> bool:
    return type(template) is Slot and template.index not in known.assigned


def fill(container: str, index: int, template: Template, code: Code, known: Knowledge, live: int) -> None:
    """Stores the term in a hole that nothing else in this clause reads. Its new `live` slots become holes in turn."""
    if is_new(template, known) and template.index not in known.holes and live >> template.index & 1:
        code.add(f"h{template.index} = {container}")
        known.holes[template.index] = index
        return
    occurrences = Counter(slots_in((template,)))

    def with_holes(term: Template, depth: int) -> str:
        if type(term) is not tuple or depth > _DEEPEST_MATCH:
            return built(term, code, known, depth)
        inner = {
            position: part.index
            for position, part in enumerate(term)
            if is_new(part, known) and part.index not in known.holes
            if live >> part.index & 1 and occurrences[part.index] == 1
        }
        parts = ["None" if position in inner else with_holes(part, depth + 1) for position, part in enumerate(term)]
        expression = f"[{', '.join(parts)}]"
        for position, slot in inner.items():
            known.holes[slot] = position
            expression = f"(h{slot} := {expression})"
        return expression

    code.add(f"{container}[{index}] = {with_holes(template, 0)}")


def built(template: Template, code: Code, known: Knowledge, depth: int = 0) -> str:
    """An expression for the term."""
    if type(template) is Slot:
        return local(template.index, code, known)
    if type(template) is not tuple:
        return code.unit.constant(template)
    if depth > _DEEPEST_TERM:
        raise TooComplex
    return "[" + ", ".join(built(part, code, known, depth + 1) for part in template) + "]"


def dereferenced(name: str, code: Code, known: Knowledge) -> str:
    """A local for the value at the end of the name's references."""
    if known.tentative and known.has_bound:
        # The references may be undone, and the name be needed after that.
        name, original = code.unit.temporary(), name
        code.add(f"{name} = {original}")
    code.add(f"while type({name}) is Var and {name}.ref is not None: {name} = {name}.ref")
    return name


def value(template: Template, code: Code, known: Knowledge) -> str:
    """A local or a constant that holds the dereferenced term."""
    if type(template) is Slot and template.index in known.assigned - known.numbers:
        return dereferenced(f"v{template.index}", code, known)
    expression = built(template, code, known)
    if type(template) is not tuple and not isinstance(template, Var):
        return expression
    name = code.unit.temporary()
    code.add(f"{name} = {expression}")
    # A goal that was put together at run time has its variables as they are.
    return name if type(template) is tuple else dereferenced(name, code, known)


def is_constant(name: str, constant: Template, code: Code) -> str | None:
    """A test that a dereferenced local holds the constant, if there is a quick one."""
    if constant is NIL:
        return f"{name} is NIL"
    if type(constant) is str:
        return f"{name} == {code.unit.constant(constant)}"
    if type(constant) is int:
        return f"type({name}) is int and {name} == {code.unit.constant(constant)}"
    return None


def has_functor(name: str, template: Template, code: Code) -> str:
    return f"{name}[0] == {code.unit.constant(template[0])} and len({name}) == {len(template)}"


def unify_names(left: str, right: str, code: Code, known: Knowledge, is_number: bool = False) -> None:
    """`left` is the likelier to be an unbound variable."""
    known.has_bound = known.may_wake = True
    unbound = f"type({left}) is Var and {left}.ref is None" + ("" if is_number else f" and type({right}) is not Var")
    code.add(f"if {unbound}: {left}.ref = {right}; trail.append({left})")
    if is_number:
        differs = f"{left} != {right} if type({left}) is int is type({right}) else not unify({left}, {right})"
        code.add(f"elif {differs}: {known.fail}")
    else:
        code.add(f"elif {left} is not {right} and not unify({left}, {right}): {known.fail}")


def unify_with(name: str, template: Template, code: Code, known: Knowledge, depth: int = 0) -> None:
    if type(template) is Slot:
        if template.index in known.assigned:
            unify_names(name, f"v{template.index}", code, known, template.index in known.numbers)
        else:
            code.add(f"v{template.index} = {name}")
            note_assigned(template.index, code, known)
    elif is_constant(name, template, code) or (type(template) is tuple and depth < _DEEPEST_MATCH):
        _match(dereferenced(name, code, known), template, code, known, depth)
    else:
        expression = built(template, code, known)
        known.has_bound = known.may_wake = True
        code.add(f"if not unify({name}, {expression}): {known.fail}")


def _match(name: str, template: Template, code: Code, known: Knowledge, depth: int) -> None:
    with code.block(f"if type({name}) is Var:"):
        code.add(f"{name}.ref = {built(template, code, known.copy())}; trail.append({name})")
    if type(template) is tuple:
        with code.block(f"elif type({name}) is list and {has_functor(name, template, code)}:"):
            for part, inner in take_apart(name, template, code, known):
                unify_with(part, inner, code, known, depth + 1)
    else:
        code.add(f"elif {is_constant(name, template, code)}: pass")
    code.add(f"elif type({name}) is AttributedVar: {known.bail}")
    code.add(f"else: {known.fail}")
    known.has_bound = True


def take_apart(name: str, template: Template, code: Code, known: Knowledge) -> list[tuple[str, Template]]:
    """Unpacks a compound that has the template's functor. Returns the arguments that are still to be unified."""
    targets, remaining = ["_"], []
    for part in template[1:]:
        if is_new(part, known) and part.index not in known.holes:
            known.assigned.add(part.index)
            targets.append(f"v{part.index}")
        else:
            targets.append(code.unit.temporary())
            remaining.append((targets[-1], part))
    code.add(f"{', '.join(targets)}, = {name}")
    return remaining


def subsume_with(name: str, template: Template, code: Code, known: Knowledge, depth: int = 0) -> None:
    """For the head of a `=>` rule, which binds nothing."""
    if is_new(template, known):
        unify_with(name, template, code, known)
    elif type(template) is not tuple:
        code.require(f"identical({name}, {built(template, code, known)})", known)
    elif depth > _DEEPEST_TERM:
        raise TooComplex
    else:
        name = dereferenced(name, code, known)
        code.require(f"type({name}) is list and {has_functor(name, template, code)}", known)
        for part, inner in take_apart(name, template, code, known):
            subsume_with(part, inner, code, known, depth + 1)
