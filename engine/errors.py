"""The ways in which a run is interrupted, and the standard error terms."""

from __future__ import annotations

from plint.grammar.terms import Term, new_var


class PrologError(Exception):
    """A ball on its way to `catch/3`."""

    def __init__(self, term: Term) -> None:
        self.term = term

    def within(self, name: str, arity: int) -> PrologError:
        """Names the built-in that raised it, if `error` left that open."""
        return self


class _Unplaced(PrologError):
    def __init__(self, formal: Term) -> None:
        super().__init__(["error", formal, new_var()])
        self._formal = formal

    def within(self, name: str, arity: int) -> PrologError:
        if name.startswith("$"):
            return error(self._formal, new_var())
        return error(self._formal, ["context", [":", "system", indicator(name, arity)], new_var()])


class Unsupported(Exception):
    """Ends the query, whatever `catch/3` says: it needs something that the engine lacks or refuses."""

    def __init__(self, feature: str) -> None:
        self.feature = feature

    @property
    def detail(self) -> str:
        return f"plint does not run {self.feature}; try --engine swipl"


class NeedsInput(Unsupported):
    """The program reads standard input, and none was given."""

    def __init__(self) -> None:
        super().__init__("input")

    @property
    def detail(self) -> str:
        return "it reads input; give that in `%< text` lines under the query, or with --input"


class BudgetSpent(Exception):
    """Ends the query, whatever `catch/3` says. `budget` is "steps", "time", "memory" or "output"."""

    def __init__(self, budget: str) -> None:
        self.budget = budget


class Halt(Exception):
    """`halt/0,1`: ends the query or the directive."""


class LoopProven(Exception):
    """Ends the query: it would run forever, and give no further answer."""


def indicator(name: Term, arity: int) -> Term:
    return ["/", name, arity]


def error(formal: Term, context: Term | None = None) -> PrologError:
    """`error(Formal, Context)`. A context that is left out is filled in with the built-in that raised it."""
    return _Unplaced(formal) if context is None else PrologError(["error", formal, context])


def instantiation_error() -> PrologError:
    return error("instantiation_error")


def uninstantiation_error(culprit: Term) -> PrologError:
    return error(["uninstantiation_error", culprit])


def type_error(expected: Term, culprit: Term) -> PrologError:
    return error(["type_error", expected, culprit])


def domain_error(domain: Term, culprit: Term) -> PrologError:
    return error(["domain_error", domain, culprit])


def existence_error(kind: Term, culprit: Term) -> PrologError:
    return error(["existence_error", kind, culprit])


def permission_error(action: Term, kind: Term, culprit: Term) -> PrologError:
    return error(["permission_error", action, kind, culprit])


def representation_error(limit: Term) -> PrologError:
    return error(["representation_error", limit])


def evaluation_error(what: Term) -> PrologError:
    return error(["evaluation_error", what])


def resource_error(resource: Term) -> PrologError:
    return error(["resource_error", resource])


def syntax_error(what: Term) -> PrologError:
    return error(["syntax_error", what])
