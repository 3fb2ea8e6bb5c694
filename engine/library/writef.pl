% The formatted output of Edinburgh Prolog.
:- module(writef, [swritef/2, swritef/3, writef/1, writef/2]).

writef(Format) :- writef(Format, []).

writef(Format, Arguments) :- atom_codes(Format, Codes), written(Codes, Arguments).

swritef(String, Format) :- swritef(String, Format, []).

swritef(String, Format, Arguments) :- with_output_to(string(String), writef(Format, Arguments)).

% What is no directive, or lacks its argument, is written as it stands.
written([], _).
written([Code|Codes], Arguments) :-
    (   Code == 0'%, phrase(directive(Arguments, Left), Codes, Rest)
    ->  written(Rest, Left)
    ;   Code == 0'\\, phrase(escape(Character), Codes, Rest)
    ->  put_code(Character), written(Rest, Arguments)
    ;   put_code(Code), written(Codes, Arguments)
    ).

directive([Term|Left], Left) --> "w", { write(Term) }.
directive([Term|Left], Left) --> "d", { write(Term) }.
directive([Term|Left], Left) --> "p", { print(Term) }.
directive([Term|Left], Left) --> "t", { print(Term) }.
directive([Term|Left], Left) --> "q", { writeq(Term) }.
directive([Codes|Left], Left) --> "s", { maplist(put, Codes) }.
directive([Code|Left], Left) --> "n", { put(Code) }.
directive([Term, Times|Left], Left) --> "r", { forall(between(1, Times, _), write(Term)) }.
directive(Left, Left) --> "f", { flush_output }.
directive([Term|Left], Left) --> digits(Digits), [Side], { number_codes(Width, Digits), padded(Side, Term, Width) }.

padded(Side, Term, Width) :-
    char_code(Given, Side), downcase_atom(Given, Letter),
    memberchk(Letter, [l, r, c]),
    term_length(Term, Length),
    % A capital letter asks for at least one space.
    ( Given == Letter -> Least = 0 ; Least = 1 ),
    Room is max(Least, Width - Length),
    ( Letter == l -> Before = 0 ; Letter == r -> Before = Room ; Before is Room - Room // 2 ),
    tab(Before), write(Term), tab(Room - Before).

term_length(Term, Length) :- format(string(Text), '~w', [Term]), string_length(Text, Length).

escape(0'\n) --> ( "n" ; "l" ).
escape(0'\r) --> "r".
escape(0'\t) --> "t".
escape(0'%) --> "%".
escape(0'\\) --> "\\".
escape(Code) --> digits(Digits), { number_codes(Code, Digits), Code < 128 }.

digits([Digit|Digits]) --> [Digit], { between(0'0, 0'9, Digit) }, ( digits(Digits) -> [] ; { Digits = [] } ).
