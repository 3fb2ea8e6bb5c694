% Scryer Prolog's library(arithmetic): functions on integers and fractions, as predicates.
:- module(scryer_arithmetic,
          [ expmod/4, lcm/3, lsb/2, msb/2, number_to_rational/2, popcount/2, rational_numerator_denominator/3 ]).

expmod(Base, Exponent, Modulus, Power) :- Power is powm(Base mod Modulus, Exponent, Modulus).
lcm(X, Y, Multiple) :- ( X * Y =:= 0 -> Multiple = 0 ; Multiple is abs(X * Y) // gcd(X, Y) ).
lsb(Integer, Position) :- Position is lsb(Integer).
msb(Integer, Position) :- Position is msb(Integer).
popcount(Integer, Count) :- Count is popcount(Integer).
number_to_rational(Number, Fraction) :- Fraction is rationalize(Number).
rational_numerator_denominator(Fraction, Numerator, Denominator) :- rational(Fraction, Numerator, Denominator).
