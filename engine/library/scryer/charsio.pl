% Scryer Prolog's library(charsio): classes of characters, and terms as lists of characters.
:- module(scryer_charsio,
          [ char_type/2, chars_utf8bytes/2, get_line_to_chars/3, get_n_chars/3, get_single_char/1, read_from_chars/2,
            read_term_from_chars/3, write_term_to_chars/3
          ]).

char_type(Character, Type) :-
    (   var(Character)
    ->  must_be(nonvar, Type), between(0, 0x10FFFF, Code), \+ between(0xD800, 0xDFFF, Code), char_code(Character, Code)
    ;   ( is_of_type(char, Character) -> char_code(Character, Code) ; type_error(character, Character) )
    ),
    class(Type, Character, Code).

class(alnum, C, _) :- system:char_type(C, csym).
class(alpha, C, _) :- system:char_type(C, csymf).
class(alphabetic, C, _) :- C \== '_', system:char_type(C, csymf).
class(alphanumeric, C, _) :- system:char_type(C, alnum).
class(ascii, _, Code) :- Code < 128.
class(ascii_graphic, _, Code) :- between(33, 126, Code).
class(ascii_punctuation, C, Code) :- between(33, 126, Code), \+ system:char_type(C, alnum).
class(binary_digit, C, _) :- among(C, '01').
class(control, _, Code) :- ( Code < 32 -> true ; between(127, 159, Code) ).
class(decimal_digit, C, _) :- among(C, '0123456789').
class(exponent, C, _) :- among(C, eE).
class(graphic, C, _) :- among(C, '#$&*+-./:<=>?@^~').
class(graphic_token, C, _) :- among(C, '#$&*+-./:<=>?@^~\\').
class(hexadecimal_digit, C, _) :- among(C, '0123456789abcdefABCDEF').
class(layout, C, _) :- among(C, ' \n\r\t\v\f').
class(lower, C, _) :- system:char_type(C, lower).
class(meta, C, _) :- among(C, '\\\'"`').
class(numeric, C, _) :- system:char_type(C, digit).
class(octal_digit, C, _) :- among(C, '01234567').
class(octet, _, Code) :- Code < 256.
class(prolog, C, Code) :- once(( between(33, 126, Code) ; class(alnum, C, Code) ; class(layout, C, Code) )).
class(sign, C, _) :- among(C, '+-').
class(solo, C, _) :- among(C, '!(),;[]{}|%').
class(symbolic_control, C, _) :- among(C, abfnrtv0).
class(symbolic_hexadecimal, x, _).
class(lower(Lower), C, _) :- downcase_atom(C, Atom), atom_chars(Atom, Lower).
class(upper(Upper), C, _) :- upcase_atom(C, Atom), atom_chars(Atom, Upper).
class(upper, C, _) :- system:char_type(C, upper).
class(whitespace, C, _) :- system:char_type(C, space).

among(Character, Atom) :- once(sub_atom(Atom, _, 1, _, Character)).

chars_utf8bytes(Characters, Bytes) :-
    (   var(Characters)
    ->  once(phrase(utf8_codes(Codes), Bytes)), maplist(char_code, Characters, Codes)
    ;   maplist(char_code, Characters, Codes), once(phrase(utf8_codes(Codes), Bytes))
    ).

get_single_char(Character) :- get_char(Character).

get_n_chars(Stream, Count, Characters) :- read_string(Stream, Count, Text), string_chars(Text, Characters).

get_line_to_chars(Stream, Line, Rest) :-
    get_char(Stream, Character),
    (   Character == end_of_file -> Line = Rest
    ;   Character == '\n' -> Line = [Character|Rest]
    ;   Line = [Character|More], get_line_to_chars(Stream, More, Rest)
    ).

read_from_chars(Characters, Term) :- read_term_from_chars(Characters, Term, []).

read_term_from_chars(Characters, Term, Options) :-
    atom_chars(Text, Characters),
    setup_call_cleanup(open_string(Text, Stream), read_term(Stream, Term, Options), close(Stream)).

write_term_to_chars(Term, Options, Characters) :- with_output_to(chars(Characters), write_term(Term, Options)).
