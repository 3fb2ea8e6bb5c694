:- use_module(library(dcgs)).
:- use_module(library(charsio)).

expr(V) --> term(T), expr_rest(T, V).
expr_rest(A, V) --> "+", term(T), { B is A + T }, expr_rest(B, V).
expr_rest(A, V) --> "-", term(T), { B is A - T }, expr_rest(B, V).
expr_rest(V, V) --> [].
term(V) --> factor(F), ( "*", term(T), { V is F * T } | { V = F } ).
factor(V) --> "(", expr(V), ")".
factor(V) --> digits(Ds), { number_chars(V, Ds) }.
digits([D|Ds]) --> [D], { char_type(D, decimal_digit) }, ( digits(Ds) | { Ds = [] } ).

% Trealla differs: its char_type/2 has no decimal_digit.
%?- phrase(expr(V), "2*(3+41)-5").
%= V = 83.
%?- phrase(expr(V), "2*+").
%= false.
