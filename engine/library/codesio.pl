% Writes to lists of codes, and reads from them.
:- module(codesio,
          [ atom_to_chars/2, format_to_chars/3, format_to_codes/3, format_to_codes/4, number_to_chars/2,
            open_chars_stream/2, open_codes_stream/2, read_from_chars/2, read_from_codes/2, read_term_from_chars/3,
            read_term_from_codes/3, with_output_to_chars/2, with_output_to_codes/2, with_output_to_codes/3,
            write_term_to_codes/3, write_to_chars/2, write_to_codes/2, write_to_codes/3
          ]).
:- meta_predicate with_output_to_chars(0, -), with_output_to_codes(0, -), with_output_to_codes(0, -, ?).

format_to_codes(Format, Arguments, Codes) :- format(codes(Codes), Format, Arguments).
format_to_codes(Format, Arguments, Codes, Tail) :- format(codes(Codes, Tail), Format, Arguments).
read_from_codes(Codes, Term) :- atom_to_term(Codes, Term, _).
with_output_to_codes(Goal, Codes) :- with_output_to(codes(Codes), Goal).
with_output_to_codes(Goal, Codes, Tail) :- with_output_to(codes(Codes, Tail), Goal).
write_term_to_codes(Term, Codes, Options) :- format(codes(Codes), '~W', [Term, Options]).
write_to_codes(Term, Codes) :- format(codes(Codes), '~w', [Term]).
write_to_codes(Term, Codes, Tail) :- format(codes(Codes, Tail), '~w', [Term]).

% In these older names, "chars" are codes too.
format_to_chars(Format, Arguments, Codes) :- format_to_codes(Format, Arguments, Codes).
read_from_chars(Codes, Term) :- read_from_codes(Codes, Term).
with_output_to_chars(Goal, Codes) :- with_output_to_codes(Goal, Codes).
write_to_chars(Term, Codes) :- write_to_codes(Term, Codes).

atom_to_chars(Atom, Codes) :- write_to_codes(Atom, Codes).
number_to_chars(Number, Codes) :- write_to_codes(Number, Codes).
open_chars_stream(Codes, Stream) :- open_codes_stream(Codes, Stream).
read_term_from_chars(Codes, Term, Options) :- read_term_from_codes(Codes, Term, Options).

open_codes_stream(Codes, Stream) :- open_string(Codes, Stream).
read_term_from_codes(Codes, Term, Options) :- read_term_from_atom(Codes, Term, Options).
