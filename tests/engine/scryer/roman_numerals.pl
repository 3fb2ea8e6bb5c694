:- use_module(library(dcgs)).
:- use_module(library(clpz)).

roman(0) --> [].
roman(N) --> { N #> 0, once((numeral(V, Cs), V #=< N)), M #= N - V }, seq(Cs), roman(M).
numeral(1000, "M").
numeral(900, "CM").
numeral(500, "D").
numeral(100, "C").
numeral(90, "XC").
numeral(50, "L").
numeral(10, "X").
numeral(9, "IX").
numeral(5, "V").
numeral(4, "IV").
numeral(1, "I").

%?- phrase(roman(1994), Cs).
%= Cs = "MCMXCIV".
%?- phrase(roman(58), Cs).
%= Cs = "LVIII".
