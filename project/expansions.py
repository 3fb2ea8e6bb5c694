"""A program's expansion hooks: which terms and goals they may rewrite, and what they make of them when they run."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import field, replace
from enum import Enum
from typing import NamedTuple

from plint.engine.protocol import Sources
from plint.grammar.clauses import Clause
from plint.grammar.matching import can_match, symbol
from plint.grammar.records import dataclass
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, Variable, operands, subterms
from plint.grammar.terms import CONS
from plint.project.declarations import indicators, unqualified
from plint.project.outline import Entry, outline
from plint.project.sandbox import HOOKS, Listing, Sandbox, Slice, called_and_data_names, names_in

_DEEPEST_DELEGATION = 3
_MOST_DECLARING_CLAUSES = 100
_MOST_TERMS = 5000
# Hooks that keep state must see all their terms again after an edit to any one.
_MOST_TERMS_WITH_STATE = 300
_STATE = frozenset(
    {"assert", "asserta", "assertz", "retract", "retractall", "nb_setval", "b_setval", "flag", "recorda", "recordz"}
    | {"gensym", "set_prolog_flag", "create_prolog_flag"}
)
_DEFINERS = frozenset({"assert", "asserta", "assertz", "dynamic", "thread_local", "compile_aux_clauses", "import"})
_NAME_BUILDERS = frozenset(
    {"atom_concat", "atomic_list_concat", "format", "atom_codes", "atom_chars", "atom_string", "gensym"}
)
_READERS = ("read", "open", "load_", "csv_read", "phrase_from", "module_property", "current_predicate")
_ANY = Variable(0, 0, "_")
_END = Atom(0, 0, "end_of_file")
# The text that stands for the end of the file, which the engine's loader would take for the real one.
END_OF_FILE = "plint_end_of_file."

# The one real hook takes each term away from the loader. A marker before the term says what to do with it.
_PRELUDE = """
plint_take(plint_term(Step, How), _) :- !, retractall(plint_pending(_, _)), assertz(plint_pending(Step, How)).
plint_take(Term, Module) :- retract(plint_pending(Step, How)), !, ignore(plint_do(How, Step, Term, Module)).
plint_do(run, Step, (:- Goal), Module) :- plint_step(Step, done, Module:Goal).
plint_do(list, Step, _, Module) :-
    plint_step(Step, Found, findall(Name/Arity, plint_defined(Module, Name, Arity), Found)).
plint_do(term(Hooks), Step, Read, _) :-
    ( Read == plint_end_of_file -> Term = end_of_file ; Term = Read ),
    plint_step(Step, Terms, (foldl(plint_level, Hooks, [Term], Terms), Terms \\=@= [Term])).
plint_do(goal(Hooks), Step, plint_goal(Goal), _) :-
    plint_step(Step, Made, (member(Hook, Hooks), plint_hook(Hook, plint_goal_expansion, Goal, Made))).
plint_level(_, [], []).
plint_level(Hook, [Term|Terms], All) :-
    (   plint_hook(Hook, plint_term_expansion, Term, Made)
    ->  ( is_list(Made) -> append(Made, Rest, All) ; All = [Made|Rest] )
    ;   All = [Term|Rest]
    ),
    plint_level(Hook, Terms, Rest).
plint_hook(Module/2, Name, In, Out) :- call(Module:Name, In, Out).
plint_hook(Module/4, Name, In, Out) :- call(Module:Name, In, _, Out, _).
plint_defined(Module, Name, Arity) :-
    current_predicate(Name, Module:Head),
    functor(Head, _, Arity),
    \\+ sub_atom(Name, 0, _, _, plint_).
"""


class Hook(NamedTuple):
    entry: Entry
    # The file that has it, or None for the program at hand.
    path: str | None
    # It is the module's own, and not one of `user` or `system`.
    is_local: bool
    # What it may rewrite. None for anything.
    patterns: tuple[Node, ...] | None


def hook_of(entry: Entry, module: str, listing: Listing, path: str | None = None) -> Hook | None:
    """`listing` is looked at only if the head takes any term."""
    if entry.name not in HOOKS or entry.arity not in (2, 4) or type(entry.head) is not Compound:
        return None
    owner = entry.head_module or module
    if owner not in ("user", "system") and (path is not None or owner != module):
        return None
    return Hook(entry, path, owner not in ("user", "system"), _patterns(entry, 0, listing, 0))


def _patterns(entry: Entry, position: int, listing: Listing, depth: int) -> tuple[Node, ...] | None:
    """Where the head has a variable, the goals that it is handed to may say what it can be."""
    assert type(entry.head) is Compound
    taken = entry.head.args[position]
    if type(taken) is not Variable:
        return (taken,)
    for goal in operands(entry.body, ",") if entry.body and depth < _DEEPEST_DELEGATION else ():
        if type(goal) is not Compound:
            continue
        at = next((i for i, each in enumerate(goal.args) if type(each) is Variable and each.name == taken.name), None)
        if at is None:
            continue
        if goal.name in ("=", "==") and len(goal.args) == 2 and type(goal.args[1 - at]) is not Variable:
            return (goal.args[1 - at],)
        named = listing.entries.get(goal.name, ())
        clauses = [each for each in named if each.arity == len(goal.args) and type(each.head) is Compound]
        is_fixed = bool(clauses) and all(
            each.name and len(getattr(each.head, "args", ())) == each.arity for each in named
        )
        found = [_patterns(each, at, listing, depth + 1) for each in clauses[:200]] if is_fixed else [None]
        if None not in found and len(clauses) <= 200:
            return tuple(pattern for patterns in found for pattern in patterns or ())
    return None


@dataclass()
class Expansions:
    """The hooks that are in force."""

    term_hooks: list[Hook] = field(default_factory=list)
    goal_hooks: list[Hook] = field(default_factory=list)
    # The goals that a hook names.
    goals: set[tuple[str, int]] = field(default_factory=set)
    # A hook that takes any term could not be run, so every clause may differ from its text.
    any_term: bool = False
    # A hook takes any goal.
    any_goal: bool = False

    # The principal names of the terms that the hooks take. None stands for any.
    _taken: set[str | None] = field(default_factory=set)

    def __bool__(self) -> bool:
        return bool(self.term_hooks or self.goal_hooks)

    def add(self, hook: Hook) -> None:
        if hook.entry.name == "term_expansion":
            self.term_hooks.append(hook)
            for pattern in hook.patterns or (_ANY,):
                self._taken.add(pattern.name if isinstance(pattern, Atom | Compound) else None)
            return
        self.goal_hooks.append(hook)
        for goal in [unqualified(pattern)[1] for pattern in hook.patterns or ()]:
            if type(goal) is Compound or type(goal) is Atom:
                self.goals.add((goal.name, len(goal.args) if type(goal) is Compound else 0))
            else:
                self.any_goal = True
        self.any_goal |= hook.patterns is None

    def may_rewrite(self, term: Node) -> bool:
        if None not in self._taken and getattr(term, "name", None) not in self._taken:
            return False
        return any(
            hook.patterns is None or any(can_match((pattern,), (term,)) for pattern in hook.patterns)
            for hook in self.term_hooks
        )

    def aims_at(self, term: Node) -> bool:
        """Whether a hook is written for terms of this very kind, and not for any clause."""
        patterns = (pattern for hook in self.term_hooks for pattern in hook.patterns or ())
        return any(not _takes_any_clause(pattern) and can_match((pattern,), (term,)) for pattern in patterns)

    def may_rewrite_goal(self, name: str, arity: int) -> bool:
        return self.any_goal or (name, arity) in self.goals


def _takes_any_clause(pattern: Node) -> bool:
    if type(pattern) is Compound and pattern.name in (":-", "-->", "=>", ":"):
        return all(type(part) is Variable for part in pattern.args)
    return False


class Outcome(Enum):
    """What came of a term or goal that no hook has rewritten."""

    UNCHANGED = "unchanged"
    # A hook raised, looped or left the sandbox.
    UNKNOWN = "unknown"


Expanded = Node | Outcome
# By the name of the hooks: the last that were run, with all that they call.
HookSlices = dict[str | None, tuple[Sequence[Hook], Slice]]


class Names(NamedTuple):
    """The names that some code could give to predicates."""

    whole: frozenset[str]
    # A name that it builds has one of these in it.
    stems: frozenset[str] = frozenset()

    def has(self, name: str) -> bool:
        return name in self.whole or any(stem in name for stem in self.stems)


class Expander:
    """Runs the hooks and directives of one program. They read no data files, since what they make may be printed."""

    def __init__(
        self,
        listing: Listing,
        open_listing: Callable[[str], Listing | None],
        is_undefined: Callable[[Listing, str, int, int], bool],
        sandbox: Sandbox,
        slices: HookSlices,
    ) -> None:
        """`slices` are handed on from one version of the program to the next."""
        self._slices = slices
        self._listing = listing
        self._open_listing = open_listing
        self._is_undefined = is_undefined
        self._sandbox = sandbox

    def terms(self, hooks: Sequence[Hook], terms: Sequence[tuple[str, Sequence[Entry]]]) -> list[Expanded]:
        """The list of terms that each text becomes. Each comes with the directives between it and the one before."""
        program, levels = self._hooks(hooks)
        how, texts = f"term({levels})", [text for text, _ in terms]
        keeps_state = not _STATE.isdisjoint(program.names) or any(each.declarations for each in program.entries)
        if len(texts) > (_MOST_TERMS_WITH_STATE if keeps_state else _MOST_TERMS):
            return [Outcome.UNKNOWN] * len(texts)
        if not keeps_state:
            return self._each(program, how, texts)
        state = {each.indicator.name for entry in program.entries for each in entry.declarations}
        steps = []
        for number, (text, directives) in enumerate(terms):
            for directive in directives:
                if not state.isdisjoint(self._reach(directive).names):
                    program.need(self._listing, names_in(directive.term))
                    steps.append((len(texts), "run", directive.source.text))
            steps.append((number, how, text))
        results = self._sandbox.run(self._sources(program, steps)) if program.is_whole else {}
        expanded = [self._outcome(program, _of_step(results, number)) for number in range(len(texts))]
        # After a step that did not end, the hooks may lack the state that would make them take a later term.
        is_set_up = len(results.get(len(texts), ())) == len(steps) - len(texts)
        sound = (
            next((at for at, each in enumerate(expanded) if each is Outcome.UNKNOWN), len(texts)) if is_set_up else 0
        )
        return [
            *expanded[:sound],
            *[Outcome.UNKNOWN if each is Outcome.UNCHANGED else each for each in expanded[sound:]],
        ]

    def goals(self, hooks: Sequence[Hook], goals: Sequence[str]) -> list[Expanded]:
        program, levels = self._hooks(hooks)
        return self._each(program, f"goal({levels})", [f"plint_goal(({goal}\n))." for goal in goals])

    def declared_by(self, directives: Iterable[Entry]) -> tuple[set[tuple[str, int]], list[Entry]]:
        """The predicates that the directives give to the module, and the directives that could not be run.

        Only those are run that may define a predicate whose name the text does not show.
        """
        reaches = ((each, self._reach(each)) for each in directives)
        wanted = [each for each, reach in reaches if reach.is_whole and _defines_by_name([each, *reach.entries])]
        if not wanted:
            return set(), []
        program = Slice(self._open_listing)
        program.need(self._listing, set().union(*[names_in(each.term) for each in wanted]))
        steps = [(number, "run", each.source.text) for number, each in enumerate(wanted)]
        steps.append((len(wanted), "list", "plint_end."))
        results = self._sandbox.run(self._sources(program, steps)) if program.is_whole else {}
        listed = _expanded(results.get(len(wanted)))
        found = set() if isinstance(listed, Outcome) else {(each.name, each.arity) for each in indicators(listed)}
        return found, [each for number, each in enumerate(wanted) if number not in results]

    def names_made(self, hooks: Sequence[Hook], terms: Iterable[Clause]) -> Names | None:
        """For terms or directives that could not be run. None if the code reads its names from somewhere."""
        written = [entry for each in terms if (entry := outline(each))]
        program = self._hooks(hooks)[0]
        program.need(self._listing, () if hooks else set().union(*[names_in(each.term) for each in written]))
        if not program.is_whole or any(name.startswith(_READERS) for name in program.names):
            return None
        called: set[str] = set()
        used: set[str] = set()
        for entry in [*written, *program.entries, *[hook.entry for hook in hooks]]:
            goals, data = called_and_data_names(entry)
            called.update(goals)
            used |= data
        is_building = not _NAME_BUILDERS.isdisjoint(called | used)
        stems = [name for name in used if len(name) > 2 and name not in _NAME_BUILDERS] if is_building else ()
        # A name that is only ever called is not made. But a hook may give the call more arguments.
        used |= {name for name in called if name in self._listing.entries or name in self._listing.imported_names}
        return Names(frozenset(used), frozenset(stems))

    def names_asserted(self, hooks: Sequence[Hook]) -> set[str]:
        """Those of the facts that the hooks assert in a module that they are given, which is the one being loaded."""
        names: set[str] = set()
        for entry in self._hooks(hooks)[0].entries:
            for part in subterms(entry.body) if entry.body and "assert" in entry.source.text else ():
                match part:
                    case Compound("assert" | "asserta" | "assertz", (Compound(":", (Variable(), fact)), *_)):
                        names.update(each.name for each in indicators(fact))
        return names

    def _reach(self, directive: Entry) -> Slice:
        """What it may run. A directive that reaches much more starts the program, and declares nothing."""
        reached = Slice(self._open_listing, _MOST_DECLARING_CLAUSES)
        reached.need(self._listing, names_in(directive.term))
        return reached

    def _hooks(self, hooks: Sequence[Hook]) -> tuple[Slice, str]:
        """The hooks with all that they call, and the list of the modules and arities to try, in order."""
        from plint.grammar.writer import quote_atom

        name = hooks[0].entry.name if hooks else None
        known = self._slices.get(name)
        if known is not None and known[0] == hooks and known[1].still_holds(self._listing):
            program = known[1].copy(self._listing)
        else:
            program = Slice(self._open_listing)
            for hook in hooks:
                if listing := self._listing if hook.path is None else self._open_listing(hook.path):
                    program.take(listing, hook.entry)
        self._slices[name] = [*hooks], program.copy(self._listing)
        levels = sorted({(not hook.is_local, -hook.entry.arity) for hook in hooks})
        own = quote_atom(self._listing.module)
        tried = [f"({'user' if is_global else own})/{-arity}" for is_global, arity in levels]
        return program, f"[{', '.join(tried)}]"

    def _each(self, program: Slice, how: str, texts: Sequence[str]) -> list[Expanded]:
        """For steps that do not affect each other, so that after an edit only the changed one runs."""
        if not program.is_whole:
            return [Outcome.UNKNOWN] * len(texts)
        known = self._sandbox.memory((how, *self._sources(program, ()).texts.items()))
        if new := [text for text in dict.fromkeys(texts) if text not in known]:
            results = self._sandbox.run(
                self._sources(program, [(number, how, text) for number, text in enumerate(new)])
            )
            known.update({text: _of_step(results, number) for number, text in enumerate(new)})
        return [self._outcome(program, known[text]) for text in texts]

    def _outcome(self, program: Slice, results: Sequence[Node] | None) -> Expanded:
        """A hook that calls an undefined predicate makes nothing outside the sandbox either, so it hides nothing."""
        match results:
            case [Compound("lacks", (lacking,)), *_]:
                for named in indicators(lacking, heads=False):
                    for listing, entries in program.of_module(named.module or "user"):
                        calls = sum(called_and_data_names(each)[0].count(named.name) for each in entries)
                        if calls and self._is_undefined(listing, named.name, named.arity, calls):
                            return Outcome.UNCHANGED
                return Outcome.UNKNOWN
        return _expanded(results)

    def _sources(self, program: Slice, steps: Iterable[tuple[int, str, str]]) -> Sources:
        from plint.grammar.writer import quote_atom

        module = quote_atom(self._listing.module)
        lines = [f":- assertz(user:(term_expansion(Term, []) :- plint_take(Term, ({module}))))."]
        lines += [f"plint_term({number}, {how}).\n{text}" for number, how, text in steps]
        return program.sources([(self._listing, "\n".join(lines))], None, _PRELUDE)


def _of_step(results: Mapping[int, list[Node]], number: int) -> list[Node] | None:
    return results.get(number) or results.get(-1 - number)


def _expanded(results: Sequence[Node] | None) -> Expanded:
    match results:
        case [Compound("made", (made,)), *_]:
            return made
    return Outcome.UNCHANGED if results else Outcome.UNKNOWN


def _defines_by_name(entries: Iterable[Entry]) -> bool:
    """Whether one of them asserts or declares a predicate that it takes from a variable."""
    for part in (part for entry in entries if entry.body for part in subterms(entry.body)):
        if type(part) is Compound and part.name in _DEFINERS and part.args:
            named = part.args[0]
            while type(named) is Compound and named.name in (":", ":-", "/", CONS) and len(named.args) == 2:
                if named.name == ":" and type(named.args[0]) is Variable:
                    return True
                named = named.args[named.name == ":"]
            if type(named) is Variable:
                return True
    return False


def made_entries(source: Clause, made: Node) -> list[Entry]:
    """The entries for a list of terms that expansion made of the clause. The list may be nested."""
    terms, pending = [], [traced(source, made)]
    while pending:
        term = pending.pop()
        if type(term) is Compound and term.name == CONS:
            pending += term.args[::-1]
        elif type(term) is not EmptyList and symbol(term) != symbol(_END):
            terms.append(term)
    entries = [entry for term in terms if (entry := outline(Clause(source.path, source.text, term)))]
    for entry in entries:
        entry.source = source
    return entries


def traced(source: Clause, made: Node, within: Node | None = None) -> Node:
    """A copy in which each name stands where the source spells it. A node that it does not spell has an empty span."""
    spelt: dict[str, list[Atom | Compound]] = {}
    for part in subterms(within or source.term or _END):
        if type(part) is Atom or type(part) is Compound:
            spelt.setdefault(part.name, []).append(part)
    parts = list(subterms(made))
    origins: dict[Node, Atom | Compound] = {
        part: _origin(part, spelt[part.name])
        for part in parts
        if isinstance(part, Atom | Compound) and part.name in spelt
    }
    copies: dict[Node, Node] = {}
    for part in reversed(parts):
        origin = origins.get(part)
        start, end = (origin.start, origin.end) if origin else (0, 0)
        name_span = (origin.name_start, origin.name_end) if type(origin) is Compound else (start, end)
        if type(part) is Compound:
            args = tuple([copies[each] for each in part.args])
            copies[part] = Compound(start, end, part.name, args, *name_span, part.notation)
        else:
            copies[part] = replace(part, start=name_span[0], end=name_span[1])
    return copies[made]


def _origin(part: Atom | Compound, candidates: list[Atom | Compound]) -> Atom | Compound:
    """The first that has the same arity, or else the first. It goes last, so that the next one gets its turn."""
    chosen = next((each for each in candidates[:20] if symbol(each) == symbol(part)), candidates[0])
    if 1 < len(candidates) < 1000:
        candidates.remove(chosen)
        candidates.append(chosen)
    return chosen
