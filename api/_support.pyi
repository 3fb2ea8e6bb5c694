from types import ModuleType

def start_module(capsule: object) -> ModuleType:
    """Runs the body of a compiled module, given the capsule that mypyc made for it."""

def speed_up_tuple(named_tuple: type, length: int, defaults: tuple[object, ...]) -> None: ...
