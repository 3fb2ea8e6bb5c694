:- module(tools, [twice/1, old_style/2, timed/2, double/2, op(650, xfy, ~>)]).
:- meta_predicate twice(0), timed(0, -).

:- module_transparent old_style/2, context/1.
old_style(Goal, Where-Here) :- findall(Goal, Goal, [Goal|_]), context(Where), local(Here).
context(Module) :- context_module(Module).

local(tools).
double(X, Y) :- Y is 2 * X.
twice(Goal) :- Goal, Goal.
timed(Module:Goal, Module) :- call(Module:Goal).
delayed(X) :- when(nonvar(X), ( local(Where), print(Where) )).
