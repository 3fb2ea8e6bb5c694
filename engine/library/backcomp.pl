% Old names that textbooks and course notes still use.
:- module(backward_compatibility,
          [ checklist/2, concat/3, concat_atom/2, concat_atom/3, display/1, flush/0, free_variables/2, genarg/3,
            merge/3, merge_set/3, on_exception/3, otherwise/0, prolog_flag/2, proper_list/1, raise_exception/1,
            sformat/2, sformat/3, simple/1, string_to_list/2, sublist/3, substring/4, sumlist/2, write_ln/1, 'C'/3
          ]).
:- meta_predicate checklist(1, +), on_exception(+, 0, 0), sublist(1, +, -).

'C'([Token|Rest], Token, Rest).
checklist(Test, Items) :- maplist(Test, Items).
concat(Front, Back, Whole) :- atom_concat(Front, Back, Whole).
concat_atom(Parts, Whole) :-
    ( nonvar(Parts), Parts = [A, B] -> atom_concat(A, B, Whole) ; atomic_list_concat(Parts, Whole) ).
concat_atom(Parts, Separator, Whole) :- atomic_list_concat(Parts, Separator, Whole).
display(Term) :- write_term(Term, [quoted(true), ignore_ops(true)]).
flush :- flush_output.
genarg(Position, Term, Argument) :- arg(Position, Term, Argument).
merge(Xs, Ys, Merged) :- append(Xs, Ys, Both), msort(Both, Merged).
merge_set(Xs, Ys, Union) :- ord_union(Xs, Ys, Union).
on_exception(Catcher, Goal, Recovery) :- catch(Goal, Catcher, Recovery).
otherwise.
prolog_flag(Name, Value) :- current_prolog_flag(Name, Value).
proper_list(Term) :- is_list(Term).
raise_exception(Ball) :- throw(Ball).
simple(Term) :- \+ compound(Term).
sformat(String, Format, Arguments) :- format(string(String), Format, Arguments).
string_to_list(String, Codes) :- string_codes(String, Codes).
sublist(Test, Items, Passed) :- include(Test, Items, Passed).
sumlist(Numbers, Sum) :- sum_list(Numbers, Sum).
write_ln(Term) :- writeln(Term).

free_variables(Term, Variables) :- term_variables(Term, Variables).
sformat(String, Format) :- format(string(String), Format, []).
substring(String, Start, Length, Part) :- Before is Start - 1, sub_string(String, Before, Length, _, Part).
