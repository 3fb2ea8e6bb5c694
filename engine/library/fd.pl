% GNU Prolog's finite domain solver, as spellings for library(clpfd). Its variables range over 0..268435455.
:- module(fd,
          [ (#=)/2, (#\=)/2, (#<)/2, (#>)/2, (#=<)/2, (#>=)/2,
            (#=#)/2, (#\=#)/2, (#<#)/2, (#>#)/2, (#=<#)/2, (#>=#)/2,
            (#\)/1, (#/\)/2, (#\/)/2, (##)/2, (#==>)/2, (#<=>)/2, (#\<=>)/2, (#\==>)/2, (#\/\)/2, (#\\/)/2,
            fd_domain/2, fd_domain/3, fd_domain_bool/1, fd_max_integer/1, fd_set_vector_max/1,
            fd_var/1, non_fd_var/1, fd_min/2, fd_max/2, fd_size/2, fd_dom/2,
            fd_all_different/1, fd_element/3, fd_element_var/3, fd_atmost/3, fd_atleast/3, fd_exactly/3,
            fd_relation/2, fd_relationc/2, fd_cardinality/2, fd_cardinality/3, fd_at_least_one/1, fd_at_most_one/1,
            fd_only_one/1, fd_labeling/1, fd_labeling/2, fd_labelingff/1, fd_minimize/2, fd_maximize/2
          ]).
:- use_module(library(clpfd), []).
:- meta_predicate fd_minimize(0, ?), fd_maximize(0, ?).

#=(X, Y) :- post(#=(X, Y)).
#\=(X, Y) :- post(#\=(X, Y)).
#<(X, Y) :- post(#<(X, Y)).
#>(X, Y) :- post(#>(X, Y)).
#=<(X, Y) :- post(#=<(X, Y)).
#>=(X, Y) :- post(#>=(X, Y)).
#=#(X, Y) :- post(#=(X, Y)).
#\=#(X, Y) :- post(#\=(X, Y)).
#<#(X, Y) :- post(#<(X, Y)).
#>#(X, Y) :- post(#>(X, Y)).
#=<#(X, Y) :- post(#=<(X, Y)).
#>=#(X, Y) :- post(#>=(X, Y)).
#\(P) :- post(#\(P)).
#/\(P, Q) :- post(#/\(P, Q)).
#\/(P, Q) :- post(#\/(P, Q)).
'##'(P, Q) :- post(##(P, Q)).
#==>(P, Q) :- post(#==>(P, Q)).
#<=>(P, Q) :- post(#<=>(P, Q)).
#\<=>(P, Q) :- post(#\<=>(P, Q)).
#\==>(P, Q) :- post(#\==>(P, Q)).
#\/\(P, Q) :- post(#\/\(P, Q)).
#\\/(P, Q) :- post(#\\/(P, Q)).

post(Constraint) :-
    respelt(Constraint, Goal),
    catch(clpfd:Goal, error(domain_error(clpfd_expression, Culprit), _), not_evaluable(Culprit)).

not_evaluable(quot_rem(_, _, _)) :- '$fd_unsupported'(function, quot_rem/3).
not_evaluable(Culprit) :-
    ( callable(Culprit) -> functor(Culprit, Name, Arity), Shown = Name/Arity ; Shown = Culprit ),
    type_error(fd_evaluable, Shown).

respelt(Term, Respelt) :-
    (   compound(Term)
    ->  Term =.. [Name|Arguments],
        maplist(respelt, Arguments, Parts),
        Plain =.. [Name|Parts],
        ( spelling(Plain, Other) -> Respelt = Other ; Respelt = Plain ),
        ( Plain = X/Y -> clpfd: #=(X mod Y, 0) ; true )
    ;   ( var(Term) -> natural(Term) ; true ),
        Respelt = Term
    ).

spelling(X/Y, X//Y).
spelling(X**Y, X^Y).
spelling(dist(X, Y), abs(X - Y)).
spelling(#=#(X, Y), #=(X, Y)).
spelling(#\=#(X, Y), #\=(X, Y)).
spelling(#<#(X, Y), #<(X, Y)).
spelling(#>#(X, Y), #>(X, Y)).
spelling(#=<#(X, Y), #=<(X, Y)).
spelling(#>=#(X, Y), #>=(X, Y)).
spelling(##(P, Q), #\(P, Q)).
spelling(#<=>(P, Q), #<==>(P, Q)).
spelling(#\<=>(P, Q), #\(P, Q)).
spelling(#\==>(P, Q), #\(#==>(P, Q))).
spelling(#\/\(P, Q), #\(#/\(P, Q))).
spelling(#\\/(P, Q), #\(#\/(P, Q))).

fd_max_integer(268435455).

% Domains have no such limit here, so there is nothing to set.
fd_set_vector_max(Largest) :- must_be(integer, Largest).

natural(X) :-
    (   var(X) -> fd_max_integer(Largest), clpfd:in(X, ..(0, Largest))
    ;   integer(X) -> true
    ;   type_error(fd_variable, X)
    ).

variables(OneOrMany, Xs) :-
    ( ( var(OneOrMany) ; integer(OneOrMany) ) -> Xs = [OneOrMany] ; must_be(list, OneOrMany), Xs = OneOrMany ),
    maplist(natural, Xs).

fd_domain(Variables, Low, High) :-
    must_be(list(integer), [Low, High]),
    variables(Variables, Xs),
    clpfd:ins(Xs, ..(Low, High)).

fd_domain(Variables, Values) :-
    variables(Variables, Xs),
    foldl(or_value, Values, ..(1, 0), Domain),
    clpfd:ins(Xs, Domain).

fd_domain_bool(Variables) :- fd_domain(Variables, 0, 1).

or_value(Value, Domain, Domain \/ Value).

fd_var(X) :- clpfd:fd_var(X).
non_fd_var(X) :- \+ clpfd:fd_var(X).
fd_min(X, Low) :- clpfd:fd_inf(X, Low).
fd_max(X, High) :- clpfd:fd_sup(X, High).
fd_size(X, Size) :- clpfd:fd_size(X, Size).
fd_dom(X, Values) :- clpfd:fd_dom(X, Domain), findall(Value, clpfd:( in(Value, Domain), indomain(Value) ), Values).

fd_all_different(Variables) :- variables(Variables, Xs), clpfd:all_different(Xs).
fd_element(Index, Items, Item) :- clpfd:element(Index, Items, Item).
fd_element_var(Index, Items, Item) :- variables(Items, Xs), clpfd:element(Index, Xs, Item).
fd_relation(Rows, Xs) :- clpfd:tuples_in([Xs], Rows).
fd_relationc(Columns, Xs) :- clpfd:transpose(Columns, Rows), fd_relation(Rows, Xs).

fd_atmost(Most, Xs, Value) :- maplist(is_value(Value), Xs, Tests), fd_cardinality(0, Tests, Most).
fd_atleast(Least, Xs, Value) :- maplist(is_value(Value), Xs, Tests), fd_cardinality(Tests, N), #>=(N, Least).
fd_exactly(N, Xs, Value) :- maplist(is_value(Value), Xs, Tests), fd_cardinality(Tests, N).

is_value(Value, X, #=(X, Value)).

fd_cardinality(Tests, N) :- maplist(#<=>, Tests, Bits), clpfd:sum(Bits, #=, N).
fd_cardinality(Least, Tests, Most) :- fd_domain(N, Least, Most), fd_cardinality(Tests, N).
fd_at_least_one(Tests) :- fd_cardinality(Tests, N), #>=(N, 1).
fd_at_most_one(Tests) :- fd_cardinality(0, Tests, 1).
fd_only_one(Tests) :- fd_cardinality(Tests, 1).

fd_labeling(Variables) :- fd_labeling(Variables, []).
fd_labelingff(Variables) :- fd_labeling(Variables, [variable_method(ff)]).

fd_labeling(Variables, Options) :-
    variables(Variables, Xs),
    maplist(labeling_option, Options, Respelt),
    append(Respelt, Chosen),
    clpfd:labeling([enum|Chosen], Xs).

labeling_option(Option, Respelt) :-
    must_be(nonvar, Option),
    ( known_option(Option, Known) -> Respelt = Known ; '$fd_unsupported'('labelling option', Option) ).

known_option(variable_method(standard), []).
known_option(variable_method(ff), [ff]).
known_option(variable_method(first_fail), [ff]).
known_option(variable_method(most_constrained), [ffc]).
known_option(variable_method(smallest), [min]).
known_option(variable_method(largest), [max]).
known_option(value_method(min), []).
known_option(value_method(bisect), []).
known_option(value_method(max), [down]).
known_option(reorder(_), []).

fd_minimize(Goal, X) :- best_value(#<, Goal, X).
fd_maximize(Goal, X) :- best_value(#>, Goal, X).

best_value(Better, Goal, X) :- findall(X, once(Goal), [First]), improve(First, Better, Goal, X).

improve(Best, Better, Goal, X) :-
    (   findall(X, once(( call(Better, X, Best), Goal )), [Next])
    ->  improve(Next, Better, Goal, X)
    ;   X = Best,
        call(Goal)
    ).
