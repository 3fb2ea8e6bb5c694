% What the goals of the .goals files call.
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).

age(ann, 31).
age(bob, 25).
age(cy, 31).
age(dee, 8).

likes(ann, tea, hot).
likes(bob, tea, cold).
likes(ann, jam, cold).
likes(cy, _, hot).

add(X, Y, Sum) :- Sum is X + Y.
double(X, Y) :- Y is 2 * X.
small(X) :- X < 3.
by_length(Order, X, Y) :- atom_length(X, M), atom_length(Y, N), compare(Order, M, N).
letter(Code) --> [Code], { code_type(Code, alpha) }.
graph([1-[2,3], 2-[4], 3-[4,5], 4-[], 5-[], 6-[1]]).
tree(Tree) :- list_to_assoc([a-1, b-2, c-3, d-4, e-5, f-6], Tree).
red_black(Tree) :- rb_new(Empty), foldl([K, A, B]>>rb_insert(A, K, K, B), [5, 1, 3, 9, 7, 8, 2, 4, 6], Empty, Tree).
heap(Heap) :- list_to_heap([3-c, 1-a, 2-b, 1-z, 2-y, 5-e], Heap).

:- dynamic note/1, stock/2, portray/1.
stock(nuts, 3).
stock(Item, 0) :- \+ note(Item), ( Item = bolts ; Item = "pins" -> true ; fail ).

sign_of(X, Sign), X < 0 => Sign = minus.
sign_of(0, Sign) => Sign = zero.

:- table reach/2.
reach(X, Y) :- reach(X, Z), link(Z, Y).
reach(X, Y) :- link(X, Y).
link(a, b).
link(b, a).

:- table liar/0.
liar :- tnot(liar).

:- multifile prolog:message//1.
prolog:message(greeting(Name)) --> ['Hello, ~w'-[Name], nl, 'Goodbye'].

% Runs the goal on a stream that is closed afterwards. Streams are left out of answers and errors: their names differ.
reading(File, Options, Stream, Goal) :-
    atom_concat('data/', File, Path),
    using(open(Path, read, Stream, Options), Stream, Goal).

using(Open, Stream, Goal) :-
    \+ \+ catch(setup_call_cleanup(Open, forall(Goal, show_on(Stream, Goal)), close(Stream, [force(true)])),
                error(Formal, _),
                show_on(Stream, Formal)).

show_on(_, Term) :-
    mapsubterms(without_detail, Term, Plain),
    \+ \+ ( numbervars(Plain, 0, _), format(user_output, "~q~n", [Plain]) ).

without_detail(Term, stream) :- ( subsumes_term('$stream'(_), Term) ; blob(Term, stream) ), !.
without_detail(Term, syntax_error) :- subsumes_term(syntax_error(_), Term).

% The first results of a goal that reads, or the errors that it raises.
several(Count, Reader, Results) :-
    length(Results, Count),
    maplist(result_of(Reader), Results).

result_of(Reader, Result) :- catch(( call(Reader, Result) -> true ; Result = failed ), error(Result, _), true).

% Writes a temporary file, and gives its bytes.
bytes_written(Options, Stream, Goal, Bytes) :-
    tmp_file(test, File),
    using(open(File, write, Stream, Options), Stream, Goal),
    read_file_to_codes(File, Bytes, [type(binary)]),
    delete_file(File).
