:- module(tools, [twice/1, timed/2, double/2, op(650, xfy, ~>)]).
:- meta_predicate twice(0), timed(0, -).

local(tools).
double(X, Y) :- Y is 2 * X.
twice(Goal) :- Goal, Goal.
timed(Module:Goal, Module) :- call(Module:Goal).
delayed(X) :- when(nonvar(X), ( local(Where), print(Where) )).
