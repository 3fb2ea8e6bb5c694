from typing import Any

from plint.grammar.terms import Term

class Var:
    """A logic variable."""

    # Its value, or None.
    ref: Any
    # By module. Replace the dictionary: never change it.
    attributes: dict[str, Any]
    @property
    def birth(self) -> int:
        """Lower for an older variable."""

class AttributedVar(Var):
    """An unbound variable with attributes. A variable changes class as it gains them, and again as it is bound.

    So a chain of references holds plain `Var`s alone, and code that binds a plain `Var` has nothing to wake.
    """

def new_var() -> Var: ...
def deref(term: Term) -> Term: ...
