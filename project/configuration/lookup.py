"""Finds the configuration that governs a path, and lays the command line's flags over it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

from plint.grammar.dialects import Dialect
from plint.grammar.records import dataclass
from plint.project.configuration.settings import Configuration, ConfigurationError

# In the order in which they are tried in one folder.
CONFIGURATION_FILES = ("plint.toml", "pyproject.toml")


@dataclass(frozen=True, slots=True)
class Overrides:
    dialect: Dialect | None = None
    select: tuple[str, ...] | None = None
    extend_select: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    # Governs every path, in place of the files found upward.
    file: str | None = None
    # Reports may quote files that Git does not track.
    show_outside: bool = False
    # Whether the user, and not a repository, has chosen the folders that are read outside the project.
    is_users_own: bool = False

    def over(self, configuration: Configuration) -> Configuration:
        # A rule that a flag names wins over the file's `ignore`.
        named = {*(self.select or ()), *self.extend_select}
        return replace(
            configuration,
            forced_dialect=self.dialect,
            select=(configuration.select if self.select is None else self.select) + self.extend_select,
            ignore=tuple(rule for rule in configuration.ignore if rule not in named) + self.ignore,
        )


class Configurations:
    """The nearest file at or above a path governs it alone: files are not merged."""

    def __init__(self, rule_names: Sequence[str], overrides: Overrides | None = None) -> None:
        self._rule_names = rule_names
        self.overrides = overrides or Overrides()
        self._by_folder: dict[str, Configuration] = {}
        self._by_path: dict[str, Configuration] = {}
        self._fallback: Configuration | None = None

    def for_path(self, path: str) -> Configuration:
        found = self._by_path.get(path)
        if found is None:
            path = os.path.abspath(path)
            found = self._by_path[path] = self.for_folder(path if os.path.isdir(path) else os.path.dirname(path))
        return found

    def for_folder(self, folder: str) -> Configuration:
        """The same for an absolute path that is known to be a folder."""
        if self.overrides.file is not None:
            return self._default()
        passed = []
        while (configuration := self._by_folder.get(folder)) is None:
            passed.append(folder)
            if (found := _read_in(folder, self._rule_names)) is not None:
                configuration = self.overrides.over(found)
                break
            if os.path.dirname(folder) == folder:
                configuration = self._default()
                break
            folder = os.path.dirname(folder)
        self._by_folder.update(dict.fromkeys(passed, configuration))
        return configuration

    def forget(self) -> None:
        """Call when a configuration file has changed."""
        self._by_folder, self._by_path = {}, {}
        self._fallback = None

    def _default(self) -> Configuration:
        if self._fallback is None:
            file = self.overrides.file
            configuration = Configuration() if file is None else _read(os.path.abspath(file), self._rule_names)
            if configuration is None:
                raise ConfigurationError(f"{file}: there is no [tool.plint] table")
            self._fallback = self.overrides.over(configuration)
        return self._fallback


def _read_in(folder: str, rule_names: Sequence[str]) -> Configuration | None:
    for name in CONFIGURATION_FILES:
        path = os.path.join(folder, name)
        if os.path.isfile(path) and (configuration := _read(path, rule_names)) is not None:
            return configuration
    return None


def _read(path: str, rule_names: Sequence[str]) -> Configuration | None:
    """None for a `pyproject.toml` that says nothing of plint."""
    limit = 1 << 20
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise ConfigurationError(f"{path}: {error.strerror}") from None
    if os.path.basename(path) == "pyproject.toml" and b"plint" not in data:
        return None
    if len(data) > limit:
        raise ConfigurationError(f"{path}: a configuration file may hold at most 1 MB")
    from plint.project.configuration.reading import read_configuration

    return read_configuration(path, data, rule_names)
