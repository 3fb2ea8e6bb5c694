"""Hashes of terms."""

from __future__ import annotations

from zlib import crc32

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import new_list, spend_text, text
from plint.engine.copying import is_cyclic, is_ground, term_variables, variant_key
from plint.engine.errors import domain_error, representation_error, type_error
from plint.engine.registry import Effect, anything, atom, builtin, integer, proper_list
from plint.grammar.terms import AttributedVar, Term
from plint.grammar.writer import WriteOptions, write_term

_LONGEST_HASHED = 10_000


def _digest(term: Term) -> str:
    from hashlib import sha1

    if is_cyclic(term):
        raise type_error("acyclic_term", term)
    names = {variable: f"_{number}" for number, variable in enumerate(term_variables(term))}
    spelt = write_term(term, WriteOptions(quoted=True, ignore_ops=True, names=names))
    return sha1(spelt.encode("utf-8", "surrogatepass"), usedforsecurity=False).hexdigest()


@builtin("variant_sha1", anything, anything, effect=Effect.INSTANTIATION)
def variant_sha1(term: Term, digest: Term) -> bool:
    if any(type(variable) is AttributedVar for variable in term_variables(term)):
        raise type_error("free_of_attvar", term)
    return unify(digest, _digest(term))


@builtin("variant_hash", anything, anything, effect=Effect.INSTANTIATION)
def variant_hash(term: Term, digest: Term) -> bool:
    return unify(digest, int(_digest(term)[:6], 16))


@builtin("term_hash", anything, anything, effect=Effect.INSTANTIATION)
def term_hash(term: Term, hashed: Term) -> bool:
    return not is_ground(term) or unify(hashed, 0 if is_cyclic(term) else int(_digest(term)[:6], 16))


@builtin("$digest", atom, text, atom, anything)
def digest_of_text(algorithm: str, spelt: str, encoding: str, digest: Term) -> bool:
    import hashlib

    if algorithm not in ("md5", "sha1", "sha224", "sha256", "sha384", "sha512"):
        raise domain_error("algorithm", algorithm)
    if encoding not in ("utf8", "octet"):
        raise domain_error("encoding", encoding)
    spend_text(len(spelt))
    try:
        content = spelt.encode("utf-8" if encoding == "utf8" else "latin-1")
    except UnicodeEncodeError:
        raise representation_error("encoding") from None
    return unify(digest, new_list(hashlib.new(algorithm, content, usedforsecurity=False).digest()))


@builtin("$hexadecimal", proper_list, anything)
def hexadecimal(digest: list[Term], spelt: Term) -> bool:
    return unify(spelt, "".join(f"{integer(byte):02x}" for byte in digest))


@builtin("$variant_number", anything, anything, effect=Effect.INSTANTIATION)
def variant_number(term: Term, hashed: Term) -> bool:
    """A quick hash that is the same for variants, and in every process."""
    return unify(hashed, crc32(ascii(variant_key(term, _LONGEST_HASHED)).encode()))
