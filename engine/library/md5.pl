% Digests of text.
:- module(md5, [hash_atom/2, md5_hash/3, sha_hash/3]).

md5_hash(Text, Hash, Options) :- digest(md5, Text, Options, Bytes), hash_atom(Bytes, Hash).

sha_hash(Text, Bytes, Options) :- option(algorithm(Algorithm), Options, sha1), digest(Algorithm, Text, Options, Bytes).

digest(Algorithm, Text, Options, Bytes) :-
    option(encoding(Encoding), Options, utf8), '$digest'(Algorithm, Text, Encoding, Bytes).

hash_atom(Bytes, Hash) :- '$hexadecimal'(Bytes, Hash).
