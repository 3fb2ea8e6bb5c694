"""The old home of these names, for the modules that have yet to take them from the facade."""

from plint.ide.facade import Notice, NoticeKind, Project, ProjectJob, Rewritten, roots_of

__all__ = ["Notice", "NoticeKind", "Project", "ProjectJob", "Rewritten", "roots_of"]
