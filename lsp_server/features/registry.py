"""The tables of handlers that the other modules here fill."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

Handler = TypeVar("Handler", bound=Callable[..., Any])

# Each is called with the session, and the message's parameters or the command's one argument.
FEATURES: dict[str, tuple[Callable[..., Any], object]] = {}
COMMANDS: dict[str, Callable[..., Any]] = {}


def feature(method: str, options: object = None) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        FEATURES[method] = handler, options
        return handler

    return register


def command(name: str) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        COMMANDS[name] = handler
        return handler

    return register
