% The built-ins that GNU Prolog has and SWI-Prolog lacks.
:- module(gnu,
          [ call_det/2, call_with_args/1, call_with_args/2, call_with_args/3, call_with_args/4, call_with_args/5,
            cpu_time/1, for/3, format_to_atom/3, format_to_chars/3, format_to_codes/3, g_assign/2, g_assignb/2,
            g_dec/1, g_dec/2, g_inc/1, g_inc/2, g_link/2, g_read/2, list/1, list_or_partial_list/1, lower_upper/2,
            new_atom/1, new_atom/2, nth/3, number_atom/2, partial_list/1, print_to_atom/2, randomize/0, read_atom/1,
            read_atom/2, read_from_atom/2, read_from_chars/2, read_from_codes/2, read_integer/1, read_integer/2,
            read_number/1, read_number/2, real_time/1, set_seed/1, sublist/2, suffix/2, user_time/1,
            write_canonical_to_atom/2, write_term_to_atom/3, write_to_atom/2, write_to_chars/2, write_to_codes/2,
            writeq_to_atom/2, writeq_to_chars/2, writeq_to_codes/2
          ]).
:- meta_predicate
    call_det(0, ?), call_with_args(0), call_with_args(1, ?), call_with_args(2, ?, ?), call_with_args(3, ?, ?, ?),
    call_with_args(4, ?, ?, ?, ?).

call_det(Goal, Deterministic) :-
    call_cleanup(Goal, Exited = true),
    ( Exited == true -> Deterministic = true ; Deterministic = false ).

call_with_args(Name) :- call(Name).
call_with_args(Name, A) :- call(Name, A).
call_with_args(Name, A, B) :- call(Name, A, B).
call_with_args(Name, A, B, C) :- call(Name, A, B, C).
call_with_args(Name, A, B, C, D) :- call(Name, A, B, C, D).

new_atom(Atom) :- new_atom(term_, Atom).
new_atom(Prefix, Atom) :- gensym(Prefix, Atom).

for(Counter, Low, High) :- between(Low, High, Counter).

g_assign(Name, Value) :- nb_setval(Name, Value).
g_assignb(Name, Value) :- copy_term(Value, Copy), b_setval(Name, Copy).
g_link(Name, Value) :- b_setval(Name, Value).
g_read(Name, Value) :- must_be(atom, Name), ( nb_current(Name, Kept) -> Value = Kept ; Value = 0 ).

g_inc(Name) :- g_add(Name, 1, _).
g_inc(Name, New) :- g_add(Name, 1, New).
g_dec(Name) :- g_add(Name, -1, _).
g_dec(Name, New) :- g_add(Name, -1, New).

g_add(Name, Step, New) :- g_read(Name, Old), must_be(integer, Old), Sum is Old + Step, g_assign(Name, Sum), New = Sum.

list(Term) :- is_list(Term).
partial_list(Term) :- '$skip_list'(_, Term, Tail), var(Tail).
list_or_partial_list(Term) :- is_of_type(list_or_partial_list, Term).

nth(Index, List, Item) :- nth1(Index, List, Item).
suffix(Back, Whole) :- append(_, Back, Whole).

% A subsequence. The whole list comes first, and then those that lack earlier and earlier elements.
sublist(List, List).
sublist(Part, [Item|Items]) :- lacking(Items, Item, Part).

lacking(Items, _, Items).
lacking([Next|Items], _, Part) :- lacking(Items, Next, Part).
lacking([Next|Items], Item, [Item|Part]) :- lacking(Items, Next, Part).

lower_upper(Lower, Upper) :- ( nonvar(Lower) -> upcase_atom(Lower, Upper) ; downcase_atom(Upper, Lower) ).

number_atom(Number, Atom) :-
    ( var(Atom) -> atom_number(Atom, Number) ; atom_codes(Atom, Codes), number_codes(Number, Codes) ).

format_to_atom(Atom, Format, Arguments) :- format(atom(Atom), Format, Arguments).
format_to_chars(Chars, Format, Arguments) :- format(chars(Chars), Format, Arguments).
format_to_codes(Codes, Format, Arguments) :- format(codes(Codes), Format, Arguments).
print_to_atom(Atom, Term) :- format(atom(Atom), '~p', [Term]).
write_canonical_to_atom(Atom, Term) :- format(atom(Atom), '~k', [Term]).
write_term_to_atom(Atom, Term, Options) :- format(atom(Atom), '~W', [Term, Options]).
write_to_atom(Atom, Term) :- format(atom(Atom), '~w', [Term]).
write_to_chars(Chars, Term) :- format(chars(Chars), '~w', [Term]).
write_to_codes(Codes, Term) :- format(codes(Codes), '~w', [Term]).
writeq_to_atom(Atom, Term) :- format(atom(Atom), '~q', [Term]).
writeq_to_chars(Chars, Term) :- format(chars(Chars), '~q', [Term]).
writeq_to_codes(Codes, Term) :- format(codes(Codes), '~q', [Term]).

read_from_atom(Atom, Term) :- atom_to_term(Atom, Term, _).
read_from_chars(Chars, Term) :- atom_to_term(Chars, Term, _).
read_from_codes(Codes, Term) :- atom_to_term(Codes, Term, _).

cpu_time(Milliseconds) :- statistics(runtime, [Milliseconds, _]).
user_time(Milliseconds) :- statistics(runtime, [Milliseconds, _]).
real_time(Milliseconds) :- statistics(walltime, [Milliseconds, _]).

randomize.
set_seed(Seed) :- set_random(seed(Seed)).

read_atom(Atom) :- read_atom(current_input, Atom).
read_integer(Integer) :- read_integer(current_input, Integer).
read_number(Number) :- read_number(current_input, Number).

read_atom(Stream, Atom) :- next_word(Stream, atom, Atom).
read_integer(Stream, Integer) :- next_word(Stream, integer, Integer).
read_number(Stream, Number) :- next_word(Stream, number, Number).

next_word(Stream, Type, Value) :-
    get(Stream, First),
    ( First == -1 -> Codes = [] ; Codes = [First|Rest], rest_of_word(Stream, Type, Rest) ),
    (   Codes \== [], catch(atom_to_term(Codes, Term, _), error(syntax_error(_), _), fail), call(Type, Term)
    ->  Value = Term
    ;   format(atom(What), '~w expected', [Type]), syntax_error(What)
    ).

rest_of_word(Stream, Type, Codes) :-
    peek_string(Stream, 2, Ahead),
    string_codes(Ahead, Next),
    (   ( Next = [Code|_], code_type(Code, csym) ; Type == number, Next = [0'., Digit], code_type(Digit, digit) )
    ->  get_code(Stream, Taken), Codes = [Taken|Rest], rest_of_word(Stream, Type, Rest)
    ;   Codes = []
    ).
