% Reads a line as a list of words, numbers and punctuation marks.
:- module(readln, [readln/1, readln/2, readln/5]).

readln(Words) :- readln(Words, _).

readln(Words, Last) :- readln(Words, Last, [0'\n], `_0123456789`, uppercase).

readln(Words, Last, Stops, WordCodes, Case) :-
    ( var(Stops) -> Ends = [0'\n] ; atom_codes_of(Stops, Ends) ),
    ( var(WordCodes) -> Extra = `_0123456789` ; atom_codes_of(WordCodes, Extra) ),
    sentence(Ends, Codes, Last),
    phrase(words(Extra, Case, Found), Codes),
    Words = Found.

atom_codes_of(Text, Codes) :- text_to_string(Text, String), string_codes(String, Codes).

sentence(Ends, Codes, Last) :-
    get_code(Code),
    (   Code == -1
    ->  Codes = [], Last = end_of_file
    ;   memberchk(Code, Ends)
    ->  Codes = [Code], Last = Code
    ;   Codes = [Code|Rest], sentence(Ends, Rest, Last)
    ).

words(Extra, Case, Words) --> [Code], { Code =< 32 }, !, words(Extra, Case, Words).
words(Extra, Case, [Word|Words]) --> word(Extra, Case, Word), !, words(Extra, Case, Words).
words(_, _, []) --> [].

word(_, _, Number) -->
    digit(First), run(digit, Whole),
    ( ".", digit(Next) -> run(digit, More), { append(Whole, [0'., Next|More], Rest) } ; { Rest = Whole } ),
    { number_codes(Number, [First|Rest]) }.
word(Extra, Case, Word) -->
    letter(Extra, First), run(letter(Extra), Rest),
    { atom_codes(Spelt, [First|Rest]), ( Case == lowercase -> downcase_atom(Spelt, Word) ; Word = Spelt ) }.
word(_, _, Mark) --> [Code], { char_code(Mark, Code) }.

digit(Code) --> [Code], { between(0'0, 0'9, Code) }.

letter(Extra, Code) -->
    [Code],
    { code_type(Code, alpha), Code \== 0'_, \+ code_type(Code, digit) -> true ; memberchk(Code, Extra) }.

run(Kind, Codes) --> ( call(Kind, Code) -> { Codes = [Code|Rest] }, run(Kind, Rest) ; { Codes = [] } ).
