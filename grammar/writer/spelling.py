"""How one token is spelt: an atom, a string, a number or a variable's name."""

from __future__ import annotations

import math
import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

from plint.grammar.tokens import TokenKind, raw_tokens

_SYMBOLS = frozenset("#$&*+-./:<=>?@\\^~")
_SOLO = frozenset({"!", ";", "{}"})
_PLAIN_ATOM = re.compile(r"[a-z][A-Za-z0-9_]*")
_ESCAPES = {"\a": r"\a", "\b": r"\b", "\t": r"\t", "\n": r"\n", "\v": r"\v", "\f": r"\f", "\r": r"\r", "\\": r"\\"}
_MAY_NEED_ESCAPE = re.compile(r"""[^ !#-&(-\[\]-_a-~]""")
# Below the lowest limit that Python's `int_max_str_digits` can be set to.
_SHORT_INTEGER_BITS = 2000


def is_symbol(character: str) -> bool:
    return character in _SYMBOLS or (character > "\x7f" and unicodedata.category(character)[0] in "SP")


def is_alphanumeric(character: str) -> bool:
    return ("a" + character).isidentifier()


def _stands_bare(name: str) -> bool:
    if _PLAIN_ATOM.fullmatch(name) or name in _SOLO:
        return True
    if not name or name == "." or name.startswith("/*"):
        return False
    # A newer Python knows of letters and symbols that the scanner does not.
    if not name.isascii() and [(kind, text) for kind, _, _, text in raw_tokens(name)] != [(TokenKind.NAME, name)]:
        return False
    first = name[0]
    if first.isidentifier():
        return first != "_" and not first.isupper() and not first.istitle() and name.isidentifier()
    return all(map(is_symbol, name))


def quote(text: str, mark: str, *, escapes: bool = True, unicode_escapes: bool = False) -> str:
    if not escapes:
        return mark + text.replace("\\", "\\\\").replace(mark, mark * 2) + mark
    return mark + _MAY_NEED_ESCAPE.sub(lambda found: _escaped(found[0], mark, unicode_escapes), text) + mark


def _escaped(character: str, mark: str, unicode_escapes: bool) -> str:
    if character == mark:
        return "\\" + mark
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isprintable():
        return character
    code = ord(character)
    if unicode_escapes:
        return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"
    return f"\\x{code:X}\\"


def quote_atom(name: str, escapes: bool = True, unicode_escapes: bool = False, non_ascii: bool = False) -> str:
    """The atom, in quotes if it needs them."""
    spell = _spell_short_atom if len(name) < 100 else _spell_atom
    return spell(name, escapes, unicode_escapes, non_ascii)


def _spell_atom(name: str, escapes: bool, unicode_escapes: bool, non_ascii: bool) -> str:
    if _stands_bare(name) and not (non_ascii and max(name) > "\xff"):
        return name
    return quote(name, "'", escapes=escapes, unicode_escapes=unicode_escapes)


_spell_short_atom = lru_cache(maxsize=4096)(_spell_atom)


def letter_name(number: int) -> str:
    """A, B, ... Z, A1, B1: the name of `'$VAR'(number)`."""
    round_, letter = divmod(number, 26)
    return chr(65 + letter) + (integer_text(round_) if round_ else "")


def number_text(number: int | float | Fraction) -> str:
    if isinstance(number, int):
        return integer_text(number)
    if isinstance(number, float):
        return float_text(number)
    return f"{integer_text(number.numerator)}r{integer_text(number.denominator)}"


def integer_text(number: int) -> str:
    """Any integer in decimal. `str` refuses long ones, and takes quadratic time over them."""
    if number.bit_length() <= _SHORT_INTEGER_BITS:
        return str(number)
    import decimal

    context = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)
    data = abs(number).to_bytes(number.bit_length() // 8 + 1, "little")
    parts = [decimal.Decimal(int.from_bytes(data[at : at + 128], "little")) for at in range(0, len(data), 128)]
    base = decimal.Decimal(1 << 1024)
    # Joining neighbours pairwise leaves the work to a few large multiplications, which `decimal` does fast.
    while len(parts) > 1:
        odd = parts[-1:] if len(parts) % 2 else []
        parts = [context.fma(high, base, low) for low, high in zip(parts[::2], parts[1::2], strict=False)] + odd
        if len(parts) > 1:
            base = context.multiply(base, base)
    return ("-" if number < 0 else "") + format(parts[0], "f")


def float_text(number: float) -> str:
    """The shortest digits that read back as the same float."""
    if math.isinf(number):
        return "1.0Inf" if number > 0 else "-1.0Inf"
    if math.isnan(number):
        return "1.5NaN"
    text = repr(number)
    if "e" in text:
        mantissa, exponent = text.split("e")
        return f"{mantissa if '.' in mantissa else mantissa + '.0'}e{int(exponent):+d}"
    if abs(number) >= 1e15 and text.endswith(".0"):
        digits = text[:-2].lstrip("-")
        return f"{'-' if number < 0 else ''}{digits[0]}.{digits[1:].rstrip('0') or '0'}e+{len(digits) - 1}"
    return text
