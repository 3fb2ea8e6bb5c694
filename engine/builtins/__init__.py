"""The ordinary built-ins, a module for each topic. Importing this package declares them all."""

from plint.engine.builtins import (  # noqa: F401
    arithmetic,
    atoms,
    characters,
    collecting,
    conversion,
    dicts,
    formatting,
    hashing,
    inspection,
    integers,
    listing,
    lists,
    operators,
    ordering,
    reading,
    storage,
    system,
    type_tests,
    units,
    writing,
)
