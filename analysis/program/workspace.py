"""The workspace with its three front ends: it gives the program of a file, whatever its language."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from plint.analysis.program.program import Program, PrologFrontEnd
from plint.engine.protocol import Sources
from plint.grammar.clauses import ParsedFile
from plint.grammar.dialects import Dialect
from plint.project import workspace
from plint.project.front_end import FrontEnd, SourceProgram

if TYPE_CHECKING:
    from plint.datalog.program import DatalogProgram
    from plint.datalog.souffle.program import SouffleProgram


class Workspace(workspace.Workspace):
    """Each method raises `Unreadable`. Datalog's front ends are imported at their first use."""

    def source_program(self, path: str) -> SourceProgram:
        """The file, with all that it is judged together with."""
        program: SourceProgram = self._front_end_of(path).program(path)
        return program

    def parsed(self, path: str) -> ParsedFile:
        return self._front_end_of(path).parsed(path)

    def program(self, path: str) -> Program:
        """The normal form of a Prolog program. Textbook Datalog has one too, since its clauses are Prolog terms."""
        return self.front_end(PrologFrontEnd).program(path)

    def datalog_program(self, path: str) -> DatalogProgram:
        from plint.datalog.program import DatalogProgram

        program = self.source_program(path)
        assert isinstance(program, DatalogProgram)
        return program

    def souffle_program(self, path: str) -> SouffleProgram:
        from plint.datalog.souffle.front_end import SouffleFrontEnd

        return self.front_end(SouffleFrontEnd).program(path)

    def sources(self, path: str) -> Sources:
        """All that the Prolog engine needs to answer a query that stands in the file."""
        program = self.program(path)
        return program.sources() if path == program.root else replace(program.sources(), context=path)

    def _front_end_of(self, path: str) -> FrontEnd[Any]:
        match self.dialect(path):
            case Dialect.SOUFFLE:
                from plint.datalog.souffle.front_end import SouffleFrontEnd

                return self.front_end(SouffleFrontEnd)
            case Dialect.DATALOG:
                from plint.datalog.textbook.front_end import TextbookFrontEnd

                return self.front_end(TextbookFrontEnd)
        return self.front_end(PrologFrontEnd)
