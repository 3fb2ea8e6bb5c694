"""The part that a character beyond ASCII plays in Prolog text. The scanner's table is generated from this."""

import unicodedata
from enum import IntEnum


class CharacterClass(IntEnum):
    LOWER = 0  # starts an atom
    UPPER = 1  # starts a variable
    CONTINUING = 2  # only continues a name
    SYMBOLIC = 3
    SOLO = 4
    LAYOUT = 5
    CONTROL = 6


def character_class(character: str) -> CharacterClass:
    category = unicodedata.category(character)
    if category == "Lu":
        return CharacterClass.UPPER
    if category[0] == "L" or category == "Nl":
        return CharacterClass.LOWER
    if category in ("Mn", "Mc", "Nd", "Pc"):
        return CharacterClass.CONTINUING
    if category[0] in "SP":
        return CharacterClass.SYMBOLIC
    if category[0] == "Z" or character == "\x85":
        return CharacterClass.LAYOUT
    return CharacterClass.SOLO if category in ("No", "Me") else CharacterClass.CONTROL
