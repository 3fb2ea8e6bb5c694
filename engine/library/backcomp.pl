% Old names that textbooks and course notes still use.
:- module(backward_compatibility,
          [ 'C'/3, checklist/2, concat/3, concat_atom/2, concat_atom/3, display/1, flush/0, genarg/3, merge/3,
            merge_set/3, otherwise/0, proper_list/1, sformat/3, string_to_list/2, sublist/3, sumlist/2, write_ln/1
          ]).
:- meta_predicate checklist(1, +), sublist(1, +, -).

'C'([Token|Rest], Token, Rest).
checklist(Test, Items) :- maplist(Test, Items).
concat(Front, Back, Whole) :- atom_concat(Front, Back, Whole).
concat_atom(Parts, Whole) :- ( nonvar(Parts), Parts = [A, B] -> atom_concat(A, B, Whole) ; atomic_list_concat(Parts, Whole) ).
concat_atom(Parts, Separator, Whole) :- atomic_list_concat(Parts, Separator, Whole).
display(Term) :- write_term(Term, [quoted(true), ignore_ops(true)]).
flush :- flush_output.
genarg(Position, Term, Argument) :- arg(Position, Term, Argument).
merge(Xs, Ys, Merged) :- append(Xs, Ys, Both), msort(Both, Merged).
merge_set(Xs, Ys, Union) :- ord_union(Xs, Ys, Union).
otherwise.
proper_list(Term) :- is_list(Term).
sformat(String, Format, Arguments) :- format(string(String), Format, Arguments).
string_to_list(String, Codes) :- string_codes(String, Codes).
sublist(Test, Items, Passed) :- include(Test, Items, Passed).
sumlist(Numbers, Sum) :- sum_list(Numbers, Sum).
write_ln(Term) :- writeln(Term).
