"""plint: a linter, language server and query engine for Prolog and Datalog.

`lint`, `query` and `model` are the Python API, which docs/api.md describes. The subpackages are internal.
"""

import sys as _sys

from plint._compiled import IMPORTER as _IMPORTER

__version__ = "0.1.0"
__all__ = ["Diagnostic", "Error", "Model", "Outcome", "QueryResult", "Severity", "lint", "model", "query"]

_sys.meta_path.insert(0, _IMPORTER)

# Every command imports this module, so it imports no more until a name is used, not even `typing`.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from plint._api import Diagnostic, Error, Model, Outcome, QueryResult, Severity, lint, model, query
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'plint' has no attribute {name!r}")
        from plint import _api

        return getattr(_api, name)

    def __dir__():
        return [*__all__, "__version__"]
