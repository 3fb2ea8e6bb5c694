:- use_module(library(dcgs)).

contains(Text, Part) :- phrase((..., seq(Part), ...), Text).
around(Text, Before, After) :- phrase((seq(Before), ", ", seq(After)), Text).

%?- contains("hello", "ell").
%= true.
%?- around("a, b, c", Before, After).
%= Before = "a", After = "b, c" ; Before = "a, b", After = "c".
%?- phrase(seqq(["ab", "", "cd"]), Cs).
%= Cs = "abcd".
%?- phrase((..., [Last]), "xyz").
%= Last = z.
