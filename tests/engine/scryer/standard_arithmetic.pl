% plint: dialect=scryer

value(E, V) :- V is E.

%?- value(4 / 2, V).
%= V = 2.0.
%?- value(7 // -2, V).
%= V = -3.
%?- value(-7 mod 2, V).
%= V = 1.
%?- value(2 ** 3, V).
%= V = 8.0.
%?- value(2 ^ 100, V).
%= V = 1267650600228229401496703205376.
%?- value(2 ^ -1, V).
%= error(type_error(float,2)).
%?- value(foo + 1, V).
%= error(type_error(evaluable,foo/0)).
