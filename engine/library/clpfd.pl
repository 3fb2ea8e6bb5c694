% Constraints over integers. The propagators are Python, in engine/clpfd.
:- module(clpfd,
          [ op(760, yfx, #<==>), op(750, xfy, #==>), op(750, yfx, #<==), op(740, yfx, #\/), op(730, yfx, #\),
            op(720, yfx, #/\), op(710, fy, #\), op(700, xfx, #>), op(700, xfx, #<), op(700, xfx, #>=),
            op(700, xfx, #=<), op(700, xfx, #=), op(700, xfx, #\=), op(700, xfx, in), op(700, xfx, ins),
            op(700, xfx, in_set), op(450, xfx, ..),
            (#=)/2, (#\=)/2, (#<)/2, (#>)/2, (#=<)/2, (#>=)/2, (in)/2, (ins)/2,
            (#\)/1, (#\)/2, (#/\)/2, (#\/)/2, (#==>)/2, (#<==)/2, (#<==>)/2,
            all_different/1, all_distinct/1, automaton/3, chain/2, circuit/1, cumulative/1, cumulative/2,
            disjoint2/1, element/3, global_cardinality/2, global_cardinality/3, lex_chain/1, scalar_product/4,
            serialized/2, sum/3, transpose/2, tuples_in/2, zcompare/3,
            fd_degree/2, fd_dom/2, fd_inf/2, fd_size/2, fd_sup/2, fd_var/1,
            indomain/1, label/1, labeling/2
          ]).

% Relations, domains and connectives

X #= Y :- '$fd_compare'(#=, X, Y).
X #\= Y :- '$fd_compare'(#\=, X, Y).
X #< Y :- '$fd_compare'(#<, X, Y).
X #> Y :- '$fd_compare'(#>, X, Y).
X #=< Y :- '$fd_compare'(#=<, X, Y).
X #>= Y :- '$fd_compare'(#>=, X, Y).

X in Domain :- '$fd_within'([X], Domain).
Xs ins Domain :- '$fd_within'(Xs, Domain).

#\ P :- '$fd_holds'(#\ P).
P #\ Q :- '$fd_holds'(P #\ Q).
P #/\ Q :- '$fd_holds'(P #/\ Q).
P #\/ Q :- '$fd_holds'(P #\/ Q).
P #==> Q :- '$fd_holds'(P #==> Q).
P #<== Q :- '$fd_holds'(P #<== Q).
P #<==> Q :- '$fd_holds'(P #<==> Q).

% Global constraints

all_different(Xs) :- '$fd_all_different'(Xs).
all_distinct(Xs) :- '$fd_all_distinct'(Xs).
circuit(Successors) :- '$fd_circuit'(Successors).
element(Index, Items, Item) :- '$fd_element'(Index, Items, Item).
tuples_in(Tuples, Rows) :- '$fd_tuples_in'(Tuples, Rows).

sum(Xs, Relation, Expression) :-
    Xs ins inf..sup,
    one_of([#=, #\=, #<, #>, #=<, #>=], scalar_product_relation, Relation),
    foldl(add_product(1), Xs, 0, Sum),
    '$fd_compare'(Relation, Sum, Expression).

scalar_product(Factors, Xs, Relation, Expression) :-
    must_be(list(integer), Factors),
    Xs ins inf..sup,
    one_of([#=, #\=, #<, #>, #=<, #>=], scalar_product_relation, Relation),
    foldl(add_product, Factors, Xs, 0, Sum),
    '$fd_compare'(Relation, Sum, Expression).

add_product(Factor, X, Sum, Sum + Factor*X).

one_of(Allowed, Domain, Value) :-
    must_be(nonvar, Value),
    ( memberchk(Value, Allowed) -> true ; domain_error(Domain, Value) ).

chain(Xs, Relation) :-
    Xs ins inf..sup,
    one_of([#=, #<, #>, #=<, #>=], chain_relation, Relation),
    neighbours(Xs, Relation).

lex_chain(Lists) :-
    must_be(list(list), Lists),
    neighbours(Lists, '$fd_lexicographic').

neighbours([], _).
neighbours([First|Rest], Goal) :- foldl(neighbour(Goal), Rest, First, _).

neighbour(Goal, Next, Previous, Next) :- call(Goal, Previous, Next).

global_cardinality(Xs, Pairs) :- global_cardinality(Xs, Pairs, []).

global_cardinality(Xs, Pairs, Options) :-
    must_be(list, Pairs),
    maplist(key_count, Pairs, Keys, Counts),
    must_be(list(integer), Keys),
    ( is_set(Keys) -> true ; domain_error(gcc_unique_key_pairs, Pairs) ),
    '$fd_cardinality'(Xs, Keys, Counts),
    (   memberchk(cost(Cost, Matrix), Options)
    ->  maplist(cost_of(Keys), Xs, Matrix, Costs),
        sum(Costs, #=, Cost)
    ;   true
    ).

key_count(Pair, Key, Count) :- must_be(nonvar, Pair), ( Pair = Key-Count -> true ; domain_error(gcc_pair, Pair) ).

cost_of(Keys, X, Row, Cost) :- element(Index, Keys, X), element(Index, Row, Cost).

% Nodes are numbered, and each step is a row of a table: the node before, the symbol, the node after.
automaton(Symbols, Ends, Arcs) :-
    must_be(list(list), [Symbols, Ends, Arcs]),
    findall(Node, ( member(End, Ends), arg(1, End, Node) ; member(arc(A, _, B), Arcs), member(Node, [A, B]) ), Named),
    sort(Named, Nodes),
    findall([I, Symbol, J], ( member(arc(A, Symbol, B), Arcs), nth0(I, Nodes, A), nth0(J, Nodes, B) ), Rows),
    findall([I], ( member(source(Node), Ends), nth0(I, Nodes, Node) ), Sources),
    findall([I], ( member(sink(Node), Ends), nth0(I, Nodes, Node) ), Sinks),
    tuples_in([[First]], Sources),
    foldl(transition(Rows), Symbols, First, Last),
    tuples_in([[Last]], Sinks).

transition(Rows, Symbol, From, To) :- tuples_in([[From, Symbol, To]], Rows).

zcompare(Order, X, Y) :-
    (   nonvar(Order)
    ->  [X, Y] ins inf..sup,
        ordered(Order, X, Y)
    ;   '$fd_order'(Order, X, Y),
        freeze(Order, zcompare(Order, X, Y))
    ).

ordered(<, X, Y) :- X #< Y.
ordered(=, X, Y) :- X #= Y.
ordered(>, X, Y) :- X #> Y.

cumulative(Tasks) :- cumulative(Tasks, [limit(1)]).

cumulative(Tasks, Options) :-
    must_be(list(list), [Tasks, Options]),
    (   Options == []
    ->  Limit = 1
    ;   Options = [limit(Limit)]
    ->  true
    ;   domain_error(cumulative_options_empty_or_limit, Options)
    ),
    maplist(task, Tasks, Starts, Durations, Uses),
    '$fd_finite'(Starts),
    '$fd_cumulative'(Starts, Durations, Uses, Limit).

task(task(Start, Duration, End, Use, _), Start, Duration, Use) :- Duration #> 0, Use #>= 0, Start + Duration #= End.

serialized(Starts, Durations) :-
    must_be(list(integer), Durations),
    pairs_keys_values(Spans, Starts, Durations),
    each_pair(Spans, spans_apart).

spans_apart(Start1-Length1, Start2-Length2) :- Start1 + Length1 #=< Start2 #\/ Start2 + Length2 #=< Start1.

disjoint2(Rectangles) :- must_be(list, Rectangles), each_pair(Rectangles, rectangles_apart).

rectangles_apart(First, Second) :-
    First =.. [_, X1, W1, Y1, H1],
    Second =.. [_, X2, W2, Y2, H2],
    X1 + W1 #=< X2 #\/ X2 + W2 #=< X1 #\/ Y1 + H1 #=< Y2 #\/ Y2 + H2 #=< Y1.

each_pair([], _).
each_pair([First|Rest], Goal) :- maplist(call(Goal, First), Rest), each_pair(Rest, Goal).

transpose(Rows, Columns) :-
    must_be(list(list), Rows),
    ( Rows = [First|_] -> columns(First, Rows, Columns) ; Columns = [] ).

columns([], Rows, []) :- maplist(==([]), Rows).
columns([_|Width], Rows, [Column|Columns]) :- maplist(head_tail, Rows, Column, Rests), columns(Width, Rests, Columns).

head_tail([Head|Tail], Head, Tail).

% Reflection

fd_var(X) :- '$fd_var'(X).
fd_dom(X, Domain) :- '$fd_domain'(X, Domain).
fd_inf(X, Low) :- '$fd_bounds'(X, Low, _).
fd_sup(X, High) :- '$fd_bounds'(X, _, High).
fd_size(X, Size) :- '$fd_size'(X, Size).
fd_degree(X, Degree) :- '$fd_degree'(X, Degree).

% Labelling

indomain(X) :- label([X]).

label(Xs) :- '$fd_finite'(Xs), search(Xs, leftmost, up, step).

labeling(Options, Xs) :-
    must_be(list, Options),
    '$fd_finite'(Xs),
    maplist(must_be(nonvar), Options),
    maplist(option_kind, Options, Kinds),
    pairs_keys_values(Chosen, Kinds, Options),
    chosen(selection, Chosen, leftmost, Selection),
    chosen(order, Chosen, up, Order),
    chosen(branching, Chosen, step, Branching),
    convlist(objective, Options, Objectives),
    optimise(Objectives, search(Xs, Selection, Order, Branching)).

option_kind(Option, Kind) :-
    (   memberchk(Option, [leftmost, ff, ffc, min, max]) -> Kind = selection
    ;   memberchk(Option, [up, down]) -> Kind = order
    ;   memberchk(Option, [step, enum, bisect]) -> Kind = branching
    ;   objective(Option, _) -> Kind = objective
    ;   memberchk(Option, [upto_ground, upto_in, upto_in(_)]) -> '$fd_unsupported'('labelling option', Option)
    ;   domain_error(labeling_option, Option)
    ).

objective(min(Expression), Expression).
objective(max(Expression), -Expression).

chosen(Kind, Chosen, Default, Option) :-
    findall(Each, member(Kind-Each, Chosen), Given),
    pairs_values(Chosen, Options),
    (   Given == [] -> Option = Default
    ;   Given = [Option] -> true
    ;   Given = [Same, Same|_] -> domain_error(nonrepeating_labeling_options, Options)
    ;   domain_error(consistent_labeling_options, Options)
    ).

search([], _, _, _).
search([X|Xs], Selection, Order, Branching) :-
    '$fd_choose'(Selection, Order, Branching, [X|Xs], Remaining),
    search(Remaining, Selection, Order, Branching).

% Gives every solution, the best first: those at the least cost, then those at the next.
optimise([], Search) :- call(Search).
optimise([Expression|Others], Search) :- Cost #= Expression, by_cost(Cost, Others, Search).

by_cost(Cost, Others, Search) :-
    some_cost(Cost, Search, Found),
    least_cost(Found, Cost, Search, Least),
    ( Cost = Least, optimise(Others, Search) ; Cost #> Least, by_cost(Cost, Others, Search) ).

least_cost(Best, Cost, Search, Least) :-
    (   some_cost(Cost, (Cost #< Best, Search), Better)
    ->  least_cost(Better, Cost, Search, Least)
    ;   Least = Best
    ).

some_cost(Cost, Search, Found) :- findall(Cost, ( once(Search), must_be(integer, Cost) ), [Found]).
