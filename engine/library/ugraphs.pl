% Directed graphs as sorted lists of Vertex-Successors.
:- module(ugraphs,
          [ add_edges/3, add_vertices/3, complement/2, compose/3, del_edges/3, del_vertices/3, edges/2, neighbors/3,
            neighbours/3, reachable/3, top_sort/2, transitive_closure/2, transpose_ugraph/2, ugraph_union/3,
            vertices/2, vertices_edges_to_ugraph/3
          ]).

vertices(Graph, Vertices) :- pairs_keys(Graph, Vertices).

edges(Graph, Edges) :- foldl(edges_from, Graph, Edges, []).

edges_from(From-Successors, Edges, Rest) :- foldl(edge(From), Successors, Edges, Rest).

edge(From, To, [From-To|Rest], Rest).

vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    sort(Edges, Sorted),
    pairs_keys_values(Sorted, Sources, Targets),
    append([Vertices, Sources, Targets], Mentioned),
    sort(Mentioned, All),
    group_pairs_by_key(Sorted, Groups),
    attach(All, Groups, Graph).

attach([], _, []).
attach([Vertex|Vertices], Groups, [Vertex-Successors|Graph]) :-
    (   Groups = [From-Targets|Later], From == Vertex
    ->  Successors = Targets,
        attach(Vertices, Later, Graph)
    ;   Successors = [],
        attach(Vertices, Groups, Graph)
    ).

extended(Graph, NewVertices, NewEdges, Larger) :-
    vertices(Graph, OldVertices),
    edges(Graph, OldEdges),
    append(NewVertices, OldVertices, Vertices),
    append(NewEdges, OldEdges, Edges),
    vertices_edges_to_ugraph(Vertices, Edges, Larger).

add_vertices(Graph, Vertices, Larger) :- extended(Graph, Vertices, [], Larger).
add_edges(Graph, Edges, Larger) :- extended(Graph, [], Edges, Larger).
ugraph_union(Graph, Other, Union) :-
    vertices(Other, Vertices), edges(Other, Edges), extended(Graph, Vertices, Edges, Union).

del_vertices(Graph, Vertices, Smaller) :- sort(Vertices, Gone), convlist(surviving(Gone), Graph, Smaller).

surviving(Gone, Vertex-Successors, Vertex-Kept) :- \+ ord_memberchk(Vertex, Gone), ord_subtract(Successors, Gone, Kept).

del_edges(Graph, Edges, Smaller) :-
    sort(Edges, Gone),
    edges(Graph, All),
    ord_subtract(All, Gone, Kept),
    vertices(Graph, Vertices),
    vertices_edges_to_ugraph(Vertices, Kept, Smaller).

neighbours(Vertex, [From-Targets|Graph], Successors) :-
    ( From == Vertex -> Successors = Targets ; neighbours(Vertex, Graph, Successors) ).

neighbors(Vertex, Graph, Successors) :- neighbours(Vertex, Graph, Successors).

transpose_ugraph(Graph, Transposed) :-
    vertices(Graph, Vertices),
    edges(Graph, Edges),
    transpose_pairs(Edges, Reversed),
    vertices_edges_to_ugraph(Vertices, Reversed, Transposed).

complement(Graph, Complement) :- vertices(Graph, Vertices), maplist(strangers(Vertices), Graph, Complement).

strangers(Vertices, Vertex-Successors, Vertex-Others) :-
    ord_add_element(Successors, Vertex, Known),
    ord_subtract(Vertices, Known, Others).

compose(First, Second, Composition) :-
    vertices(Second, Vertices),
    add_vertices(First, Vertices, Whole),
    list_to_assoc(Second, Index),
    maplist(two_steps(Index), Whole, Composition).

two_steps(Index, Vertex-Successors, Vertex-Further) :- step(Successors, Index, Further).

step(Vertices, Index, Successors) :- convlist(successors(Index), Vertices, Sets), ord_union(Sets, Successors).

successors(Index, Vertex, Successors) :- get_assoc(Vertex, Index, Successors).

reachable(Vertex, Graph, Reached) :-
    list_to_assoc(Graph, Index),
    successors(Index, Vertex, _),
    spread([Vertex], Index, [Vertex], Reached).

spread([], _, Reached, Reached).
spread([Vertex|Frontier], Index, Seen, Reached) :-
    step([Vertex|Frontier], Index, Successors),
    ord_union(Seen, Successors, More, New),
    spread(New, Index, More, Reached).

transitive_closure(Graph, Closure) :- list_to_assoc(Graph, Index), maplist(descendants(Index), Graph, Closure).

descendants(Index, Vertex-Successors, Vertex-Reached) :- spread(Successors, Index, Successors, Reached).

% Kahn's algorithm, with a stack of the vertices that nothing unlisted points to.
top_sort(Graph, Sorted) :-
    transpose_ugraph(Graph, Transposed),
    maplist(in_degree, Transposed, Degrees),
    convlist(source, Degrees, Sources),
    list_to_assoc(Degrees, Waiting),
    list_to_assoc(Graph, Index),
    emit(Sources, Index, Waiting, Order),
    same_length(Order, Graph),
    Sorted = Order.

in_degree(Vertex-Predecessors, Vertex-Degree) :- length(Predecessors, Degree).

source(Vertex-0, Vertex).

emit([], _, _, []).
emit([Vertex|Ready], Index, Waiting, [Vertex|Order]) :-
    successors(Index, Vertex, Successors),
    foldl(release, Successors, Ready-Waiting, NowReady-StillWaiting),
    emit(NowReady, Index, StillWaiting, Order).

release(Vertex, Ready-Waiting, NowReady-StillWaiting) :-
    get_assoc(Vertex, Waiting, Degree),
    Fewer is Degree - 1,
    put_assoc(Vertex, Waiting, Fewer, StillWaiting),
    ( Fewer =:= 0 -> NowReady = [Vertex|Ready] ; NowReady = Ready ).
