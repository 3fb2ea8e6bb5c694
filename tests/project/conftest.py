import pytest

from harness.findings import worker
from plint.analysis.lint import Linter
from plint.analysis.program.workspace import Workspace
from plint.project.configuration import Configuration


class Project:
    """Files on the disk, and a workspace on them that runs its loaders in the tests' shared worker."""

    def __init__(self, folder, files, **settings):
        self.folder, self.names = folder, list(files)
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
        configuration = Configuration(**settings)
        self.workspace = Workspace([str(folder)], lambda _: configuration)
        self.workspace.model.sandbox.share(worker())

    def path(self, name):
        return str(self.folder / name)

    def program(self, name):
        return self.workspace.program(self.path(name))

    def findings(self, name):
        report = Linter(self.workspace).lint(self.path(name))
        assert not report.internal_errors
        return [each for each in report.diagnostics if not each.rule.startswith("unused")]

    def warnings(self, *names):
        found = [each for name in names or self.names for each in self.findings(name)]
        return [each.message for each in found if each.severity.value != "info"]

    def gaps(self, name):
        return [each.message for each in self.findings(name) if each.rule == "partly-checked"]


@pytest.fixture
def project(tmp_path):
    return lambda files, **settings: Project(tmp_path / "project", files, **settings)
