"""Time, statistics, the random seed, and the requests to a Prolog system that have nothing to do here."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Final

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import new_list, number
from plint.engine.builtins.writing import canonical
from plint.engine.clock import clock
from plint.engine.errors import Unsupported, domain_error
from plint.engine.registry import Effect, anything, atom, bound, builtin, compound
from plint.engine.run import current_run
from plint.engine.wording import describe_error
from plint.grammar.terms import Structure, Term, deref

_STARTED: Final = time.time()
_LAP_CLOCKS: Final[dict[str, Callable[[], int]]] = {
    "runtime": lambda: int(1000 * time.process_time()),
    "cpu_time": lambda: int(1000 * time.process_time()),
    "user_time": lambda: int(1000 * time.process_time()),
    "system_time": lambda: 0,
    "walltime": lambda: int(1000 * (time.time() - _STARTED)),
    "real_time": lambda: int(time.time()),
}


@builtin("statistics", atom, anything, effect=Effect.STATE)
def statistics(key: str, value: Term) -> bool:
    if key in _LAP_CLOCKS:
        laps = current_run().kept("laps")
        now = _LAP_CLOCKS[key]()
        lap, laps[key] = now - laps.get(key, 0), now
        return unify(value, new_list([now, lap]))
    if key in ("cputime", "process_cputime"):
        return unify(value, time.process_time())
    if key == "inferences":
        return unify(value, clock.inferences)
    raise Unsupported(f"statistics/2 for {key}")


@builtin("get_time", anything, effect=Effect.STATE)
def get_time(seconds: Term) -> bool:
    return unify(seconds, time.time())


@builtin("set_random", compound, effect=Effect.RANDOM)
def set_random(option: Structure) -> bool:
    match option:
        case ["seed" | "state", seed]:
            if bound(deref(seed)) != "random":
                current_run().random.seed(canonical(seed))
            return True
    raise domain_error("random_option", option)


@builtin("random_property", anything, effect=Effect.RANDOM)
def random_property(property_: Term) -> bool:
    """The state is a seed, from which the generator starts afresh."""
    seed = current_run().random.getrandbits(64)
    return set_random(["seed", seed]) and unify(property_, ["state", seed])


@builtin("sleep", number)
@builtin("garbage_collect")
@builtin("garbage_collect_atoms")
@builtin("garbage_collect_clauses")
@builtin("trim_stacks")
@builtin("trim_heap")
@builtin("make")
@builtin("tty_clear")
@builtin("debug")
def nothing_to_do(*_: object) -> bool:
    return True


class Aborted(Unsupported):
    @property
    def detail(self) -> str:
        return "the query ends at abort"


@builtin("abort")
def abort() -> bool:
    """As at `halt`, no `catch/3` lets the query go on."""
    raise Aborted("abort")


@builtin("$error_words", anything, anything)
def error_words(ball: Term, words: Term) -> bool:
    return unify(words, describe_error(ball))


@builtin("$unsupported", atom)
def unsupported(feature: str) -> bool:
    raise Unsupported(feature)
