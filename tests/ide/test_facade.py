"""The facade loads exactly the names that the type checker sees in it, and loads none before it is asked."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from plint.ide import facade


def test_each_name_is_what_its_import_would_give():
    block = next(each for each in ast.parse(Path(facade.__file__).read_text("utf-8")).body if isinstance(each, ast.If))
    imported = {}
    exec(compile(ast.Module(block.body, []), "facade", "exec"), {}, imported)
    assert len(imported) == sum(len(statement.names) for statement in block.body), "a name is imported twice"
    assert [name for name, value in imported.items() if getattr(facade, name) is not value] == []
    with pytest.raises(AttributeError):
        _ = facade.no_such_name


def test_a_name_loads_only_its_own_module():
    code = "import sys; from plint.ide.facade import Diagnostic; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-P", "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert [each for each in loaded if each.startswith(("plint.analysis.", "plint.datalog"))] == [
        "plint.analysis.diagnostics"
    ]
