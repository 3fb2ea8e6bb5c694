"""A project's settings: `plint.toml`, or `[tool.plint]` in `pyproject.toml`, the same for the editor and for CI."""

from plint.project.configuration.lookup import CONFIGURATION_FILES, Configurations, Overrides
from plint.project.configuration.settings import Configuration, ConfigurationError

__all__ = ["CONFIGURATION_FILES", "Configuration", "ConfigurationError", "Configurations", "Overrides"]
