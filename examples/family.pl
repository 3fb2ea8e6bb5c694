% Who is above whom. Every clause is true, and yet the second rule loops.
manages(ceo, cto).
manages(cto, dev).

above(X, Y) :- manages(X, Y).
above(X, Z) :- above(X, Y), manages(Y, Z).

%? manages(ceo, Who).
%? above(ceo, Who).
