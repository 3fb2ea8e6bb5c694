% An application in modules: imports, meta-predicates, expansion, dicts, records and messages.
:- use_module(stock).
:- use_module(tools, [twice/1, old_style/2, timed/2, double/2 as doubled, op(_, _, _)]).
:- use_module(library(when)).
:- use_module(library(record)).
:- use_module(library(rbtrees)).
:- include(prices).

local(main).
%? twice(( local(X), print(X) )).
%? timed(local(X), Where).
%? doubled(2, X) ; double(2, X).
%? tools:local(X) ; stock:local(X).
%? old_style(local(X), Where) ; tools:old_style(local(X), Where).
%? forall(between(1, 5000, _), old_style(local(main), user-tools)).
%? hidden(X).
%? tools:delayed(X), X = 1.
%? X = (a ~> b ~> c), X =.. L, print(X).

%? restock(nuts, 5), restock(nuts, 2), take(nuts, 3), in_stock(Item, N).
%? take(bolts, 1).
%? restock(nuts, many).
%? catch(take(bolts, 1), E, print_message(error, E)).
%? with_stock(pins-2, ( in_stock(pins, N), print(N) )), \+ in_stock(pins, _).
%? catch(with_stock(pins-2, throw(oops)), oops, true), \+ in_stock(pins, _).

:- multifile stock:discount/2.
stock:discount(nuts, 10).
%? stock:discount(Item, Percent).

term_expansion(colours(Cs), Facts) :- findall(colour(C), member(C, Cs), Facts).
goal_expansion(square(X, Y), Y is X * X).
colours([red, green]).
area(R, A) :- square(R, S), A is 3 * S.
%? colour(C).
%? area(2, A), clause(area(_, _), Body).

:- if(current_predicate(price/2)).
has_prices(yes).
:- elif(true).
has_prices(perhaps).
:- else.
has_prices(no).
:- endif.
%? has_prices(X), price(nuts, P).

order(_{customer: C, lines: [line{item: nuts, count: 2}, line{item: bolts, count: 10}]}) :- member(C, [ann, bob]).
total(Order, Total) :- aggregate_all(sum(P * N), ( member(L, Order.lines), price(L.item, P), N = L.count ), Total).
customers(Cs) :- setof(C, O^( order(O), C = O.customer ), Cs).
upgraded(Level) :- order(O), Level = O.put(level, gold).get(level, none).
phone(P) :- order(O), P = O.phone.
%? order(_O), total(_O, T), print(T), fail.
%? customers(Cs).
%? upgraded(Level).
%? catch(phone(_), error(existence_error(Kind, Key, _), _), true).

:- record parcel(weight:integer = 1, to:atom, fragile = false).
%? default_parcel(P), parcel_weight(P, W), set_to_of_parcel(oslo, P, Q), is_parcel(Q).
%? make_parcel([to(rome), fragile(true)], P), parcel_data(Field, P, Value).
%? make_parcel([to(rome), colour(red)], P, Rest), set_parcel_fields([weight(3)], P, Q).
%? make_parcel([weight(heavy)], P).
%? default_parcel(P), set_weight_of_parcel(4, P), nb_set_to_of_parcel(bern, P).
%? findall(I-P, price(I, P), Pairs), list_to_rbtree(Pairs, _T), rb_insert(_T, pins, 1, _U), rb_visit(_U, All), print(All), fail.

size([], N) => N = 0.
size([_|T], N), is_list(T) => size(T, M), N is M + 1.
%? size([a, b], N) ; size([a|_], N).

domain:attr_unify_hook(Allowed, Y) :-
    (   get_attr(Y, domain, Other)
    ->  ord_intersection(Allowed, Other, Both), Both \== [], put_attr(Y, domain, Both)
    ;   var(Y)
    ->  put_attr(Y, domain, Allowed)
    ;   memberchk(Y, Allowed)
    ).
domain:attribute_goals(X) --> { get_attr(X, domain, D) }, [one_of(X, D)].
one_of(X, D) :- put_attr(X, domain, D).
%? one_of(X, [a, b, c]), one_of(Y, [b, c, d]), X = Y, ( true ; member(X, [a, b, d]) ).

:- initialization(nb_setval(opened, yes)).
%? nb_getval(opened, X).
