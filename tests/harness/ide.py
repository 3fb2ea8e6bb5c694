"""A workspace made from texts, for testing editor features without a server. `‸` marks the cursor."""

from plint.analysis.program.workspace import Workspace
from plint.analysis.rules.registry import rule_names
from plint.ide.spans import applied
from plint.project.configuration import Configurations


class Scene:
    def __init__(self, root, files):
        """With two marks, they are the ends of a selection."""
        self.root, self.paths = root, []
        for name, text in ({"main.pl": files} if isinstance(files, str) else files).items():
            path = root / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text.replace("‸", "").encode())
            self.paths.append(str(path))
            if "‸" in text or len(self.paths) == 1:
                self.path, self.offset, self.end = str(path), text.find("‸"), text.rfind("‸") - 1
        self.workspace = Workspace([str(root)], Configurations(rule_names()).for_path)

    @property
    def cursor(self):
        return self.workspace, self.path, self.offset

    def changed(self, changes, path=None):
        return applied(self.workspace.text(path or self.path), changes)

    def shown(self, span):
        """As `file:line:text`."""
        parsed = self.workspace.parsed(span.path)
        name = span.path.rpartition("/")[2]
        return f"{name}:{parsed.lines.position(span.start)[0] + 1}:{parsed.text[span.start : span.end]}"
