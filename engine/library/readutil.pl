% Reads lines, and the whole of a stream or a file.
:- module(read_util,
          [ read_file_to_codes/3, read_file_to_string/3, read_file_to_terms/3, read_line_to_codes/2,
            read_line_to_codes/3, read_line_to_string/2, read_stream_to_codes/2, read_stream_to_codes/3
          ]).

read_line_to_string(Stream, Line) :-
    read_string(Stream, "\n", "\r", Separator, Text),
    ( Separator == -1, Text == "" -> Line = end_of_file ; Line = Text ).

read_line_to_codes(Stream, Codes) :-
    '$read_line'(Stream, Line),
    (   Line == ""
    ->  Codes = end_of_file
    ;   ( string_concat(Text, "\r\n", Line) -> true ; string_concat(Text, "\n", Line) -> true ; Text = Line ),
        string_codes(Text, Found),
        Codes = Found
    ).

read_line_to_codes(Stream, Codes, Tail) :-
    '$read_line'(Stream, Line),
    ( sub_string(Line, _, 1, 0, "\n") -> true ; Tail = [] ),
    format(codes(Codes, Tail), '~s', [Line]).

read_stream_to_codes(Stream, Codes) :- read_stream_to_codes(Stream, Codes, []).

read_stream_to_codes(Stream, Codes, Tail) :- read_string(Stream, _, Text), format(codes(Codes, Tail), '~s', [Text]).

read_file_to_string(Spec, Text, Options) :- with_file(Spec, Options, Stream, read_string(Stream, _, Text)).

read_file_to_codes(Spec, Codes, Options) :-
    option(tail(Tail), Options, []),
    with_file(Spec, Options, Stream, read_stream_to_codes(Stream, Codes, Tail)).

read_file_to_terms(Spec, Terms, Options) :-
    option(tail(Tail), Options, []),
    with_file(Spec, Options, Stream, terms(Stream, Options, Found, Tail)),
    Terms = Found.

terms(Stream, Options, Terms, Tail) :-
    read_term(Stream, Term, Options),
    ( Term == end_of_file -> Terms = Tail ; Terms = [Term|Rest], terms(Stream, Options, Rest, Tail) ).

with_file(Spec, Options, Stream, Goal) :-
    must_be(list, Options),
    absolute_file_name(Spec, Path, [access(read)|Options]),
    setup_call_cleanup(open(Path, read, Stream, Options), once(Goal), close(Stream)).
