"""The languages that plint reads."""

from enum import Enum


class Dialect(Enum):
    SWI = "swi"
    GNU = "gnu"
    ISO = "iso"
    DATALOG = "datalog"
    SOUFFLE = "souffle"


PROLOG = frozenset({Dialect.SWI, Dialect.GNU, Dialect.ISO})
DATALOG = frozenset({Dialect.DATALOG, Dialect.SOUFFLE})
EVERY_DIALECT = PROLOG | DATALOG
