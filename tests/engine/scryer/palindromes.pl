:- use_module(library(dcgs)).
:- use_module(library(lists)).

palindrome --> [] | [_].
palindrome --> [E], palindrome, [E].

%?- phrase(palindrome, "level").
%= true.
%?- phrase(palindrome, "lever").
%= false.
%?- length(Cs, 4), phrase(palindrome, Cs), Cs = [a, b|_].
%= Cs = "abba".
