"""The streams that a program has open, by number and by alias."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy

from plint.engine.streams.filesystem import FileSystem
from plint.engine.streams.input import Input, no_input
from plint.engine.streams.output import FileOutput, Output

Stream = Input | Output


class Streams:
    """The standard and the current output are not here but in the engine's state, where writing finds them sooner."""

    def __init__(self, files: FileSystem) -> None:
        self.files = files
        self.user_input = self.current_input = Input.standard(no_input)
        self.open: dict[int, Stream] = {}
        self.numbers: dict[Stream, int] = {}
        self.aliases: dict[str, Stream] = {}
        # What `see/1` and `tell/1` have replaced, for `seen/0` and `told/0`.
        self.outer_inputs: list[Input] = []
        self.outer_outputs: list[Output] = []
        # At a terminal, it asks the user what the tracer is to do next.
        self.tracer_key: Callable[[], str] | None = None
        self._count = 0

    def number(self, stream: Stream) -> int:
        """A stream gets its number when the program first sees it. No number is used twice."""
        if stream not in self.numbers:
            self._count += 1
            self.numbers[stream], self.open[self._count] = self._count, stream
        return self.numbers[stream]

    def remove(self, stream: Stream) -> None:
        self.open.pop(self.numbers.pop(stream, 0), None)
        self.aliases = {alias: named for alias, named in self.aliases.items() if named is not stream}
        if self.current_input is stream:
            self.current_input = self.user_input

    def copy(self) -> Streams:
        """For a query, which starts from what loading has left and must not change that."""
        twin = Streams(self.files.copy())
        twin._count = self._count
        if not self.numbers:
            return twin
        twins = {stream: copy(stream) for stream in self.numbers if isinstance(stream, Input | FileOutput)}
        for stream, new in twins.items():
            twin.numbers[new], twin.open[self.numbers[stream]] = self.numbers[stream], new
            if isinstance(new, FileOutput):
                content = twin.files.changes.get(new.path)
                new.content = content if isinstance(content, bytearray) else bytearray()
        twin.aliases = {alias: twins[stream] for alias, stream in self.aliases.items() if stream in twins}
        if isinstance(current := twins.get(self.current_input), Input):
            twin.current_input = current
        return twin
