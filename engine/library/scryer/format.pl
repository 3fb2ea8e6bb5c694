% Scryer Prolog's library(format), where a format string is a list of characters and the arguments are always a list.
:- module(scryer_format, [format/2, format/3, format_//2, portray_clause_//1]).

format(Template, Arguments) :- current_output(Stream), format(Stream, Template, Arguments).

format(Stream, Template, Arguments) :- formatted(Template, Arguments, Text), write(Stream, Text).

format_(Template, Arguments, Output, Rest) :- formatted(Template, Arguments, Text), described(Text, Output, Rest).

portray_clause_(Clause, Output, Rest) :-
    with_output_to(atom(Text), portray_clause(Clause)),
    described(Text, Output, Rest).

formatted(Template, Arguments, Text) :-
    must_be(list, Template),
    must_be(list, Arguments),
    atom_chars(Directives, Template),
    system:format(atom(Text), Directives, Arguments).

described(Text, Output, Rest) :- atom_chars(Text, Characters), append(Characters, Rest, Output).
