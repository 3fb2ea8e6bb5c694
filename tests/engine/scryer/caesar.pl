% plint: dialect=scryer
:- use_module(library(lists)).
:- use_module(library(charsio)).

shifted(K, C, D) :- ( char_type(C, lower) -> char_code(C, N), M is (N - 0'a + K) mod 26 + 0'a, char_code(D, M) ; D = C ).

%?- maplist(shifted(3), "hello, World", Cs).
%= Cs = "khoor, Wruog".
%?- read_from_chars("f(x, \"ab\").", T).
%= T = f(x,"ab").
%?- write_term_to_chars('a b'+1, [quoted(true)], Cs).
%= Cs = "'a b'+1".
