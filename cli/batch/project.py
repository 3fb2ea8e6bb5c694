"""The old home of these names, for the modules that have yet to take them from the facade."""

from plint.ide.facade import Notice, Project, ProjectJob, Rewritten, Trouble, roots_of

__all__ = ["Notice", "Project", "ProjectJob", "Rewritten", "Trouble", "roots_of"]
