"""An editor goes on working while a configuration file is wrong, where the command line would stop."""

from __future__ import annotations

from collections.abc import Callable

from plint.analysis.rules.registry import rule_names
from plint.project.configuration import Configuration, ConfigurationError, Configurations, Overrides


class LenientConfigurations(Configurations):
    """A wrong configuration is reported, and the defaults serve until it is mended."""

    def __init__(self, overrides: Overrides, report: Callable[[str], None] = lambda message: None) -> None:
        super().__init__(rule_names(), overrides)
        self._report = report
        self._defaults = overrides.over(Configuration())

    def for_folder(self, folder: str) -> Configuration:
        try:
            return super().for_folder(folder)
        except ConfigurationError as error:
            self._report(str(error))
            return self._defaults
