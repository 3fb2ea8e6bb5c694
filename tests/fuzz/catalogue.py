"""Every target, with the inputs that suit it."""

from fuzz import mutation
from fuzz.data_targets import DATA_TARGETS
from fuzz.targets import PROLOG_TARGETS, SOUFFLE_TARGETS

TARGETS = PROLOG_TARGETS | SOUFFLE_TARGETS | {target.__name__: target for target in DATA_TARGETS}


def material(name, folders=()):
    """The texts to start from, and the fragments to put into them."""
    if name in PROLOG_TARGETS:
        return mutation.programs(tuple(folders), ".pl"), mutation.PROLOG
    if name in SOUFFLE_TARGETS:
        return mutation.programs(tuple(folders), ".dl"), mutation.SOUFFLE
    return DATA_TARGETS[TARGETS[name]], mutation.PROLOG + mutation.COMMENTS if name == "comments" else mutation.DATA
