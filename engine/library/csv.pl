% Comma-separated values, as in RFC 4180. A row is a compound term with an argument for each field.
:- module(csv,
          [ csv//1, csv//2, csv_options/2, csv_read_file/2, csv_read_file/3, csv_read_file_row/3, csv_read_row/3,
            csv_read_stream/3, csv_write_file/2, csv_write_file/3, csv_write_stream/3
          ]).

csv_read_file(File, Rows) :- csv_read_file(File, Rows, []).

csv_read_file(File, Rows, Options) :-
    for_file(File, Options, Chosen),
    setup_call_cleanup(open(File, read, Stream, Chosen), csv_read_stream(Stream, Rows, Chosen), close(Stream)).

csv_read_stream(Stream, Rows, Options) :-
    read_stream_to_codes(Stream, Codes),
    csv_options(Settings, Options),
    phrase(table(Found, Settings), Codes),
    !,
    Rows = Found.

csv_read_file_row(File, Row, Options) :-
    for_file(File, Options, Chosen),
    csv_options(Settings, [match_arity(false)|Chosen]),
    option(line(Number), Options, _),
    setup_call_cleanup(open(File, read, Stream, Chosen), numbered_row(Stream, Settings, Number, Row), close(Stream)).

numbered_row(Stream, Settings, Number, Row) :-
    between(1, inf, Count),
    csv_read_row(Stream, Found, Settings),
    ( Found == end_of_file -> !, fail ; Number = Count, Row = Found ).

csv_read_row(Stream, Row, Settings) :-
    (   at_end_of_stream(Stream)
    ->  Row = end_of_file
    ;   whole_row(Stream, Settings, [], Codes), phrase(row(Found, Settings), Codes)
    ->  Row = Found
    ).

% A field in quotes may hold line breaks.
whole_row(Stream, Settings, Before, Codes) :-
    read_line_to_codes(Stream, Line, []),
    append(Before, Line, Text),
    (   Line \== [], setting(ignore_quotes(false), Settings), include(==(0'"), Text, Quotes),
        length(Quotes, Count), Count mod 2 =:= 1
    ->  whole_row(Stream, Settings, Text, Codes)
    ;   Codes = Text
    ).

for_file(File, Options, Chosen) :-
    (   \+ option(separator(_), Options), file_name_extension(_, Ending, File), downcase_atom(Ending, tsv)
    ->  Chosen = [separator(0'\t)|Options]
    ;   Chosen = Options
    ).

csv_options(csv_options(Settings), Options) :-
    maplist(chosen(Options),
            [ separator(0',), strip(false), ignore_quotes(false), convert(true), case(preserve), functor(row),
              arity(_), match_arity(true), skip_header('')
            ],
            Settings).

chosen(Options, Default, Setting) :- Default =.. [Name, Usual], Setting =.. [Name, _], option(Setting, Options, Usual).

setting(Setting, csv_options(Settings)) :- memberchk(Setting, Settings).

csv(Rows) --> csv(Rows, []).

csv(Rows, Options) -->
    { csv_options(Settings, Options) },
    (   { ground(Rows) }
    ->  { setting(separator(Separator), Settings) }, written(Rows, Separator)
    ;   table(Rows, Settings)
    ).

table(Rows, Settings) -->
    { setting(skip_header(Lead), Settings), atom_codes(Lead, Codes) },
    ( { Codes == [] } -> [] ; comments(Codes), blank_lines ),
    rows(Rows, Settings).

comments(Lead) --> literal(Lead), !, rest_of_line, comments(Lead).
comments(_) --> [].

literal([]) --> [].
literal([Code|Codes]) --> [Code], literal(Codes).

rest_of_line --> end_of_row, !.
rest_of_line --> [_], rest_of_line.

blank_lines --> line_break, !, blank_lines.
blank_lines --> [].

rows([], _) --> \+ [_], !.
rows([Row|Rows], Settings) --> row(Row, Settings), !, rows(Rows, Settings).

row(Row, Settings) -->
    { setting(separator(Separator), Settings) },
    fields(Fields, Separator, Settings),
    { setting(functor(Name), Settings), Row =.. [Name|Fields], length(Fields, Count), check_arity(Count, Settings) }.

check_arity(Count, Settings) :-
    setting(arity(Arity), Settings),
    ( ( Arity = Count ; setting(match_arity(false), Settings) ) -> true ; domain_error(row_arity(Arity), Count) ).

fields([Field|Fields], Separator, Settings) -->
    field(Field, Separator, Settings),
    ( [Separator] -> fields(Fields, Separator, Settings) ; end_of_row, { Fields = [] } ).

field(Value, _, Settings) -->
    { setting(ignore_quotes(false), Settings) }, "\"", !,
    quoted(Codes),
    { value(Codes, Settings, Value) }.
field(Value, Separator, Settings) -->
    plain(Raw, Separator),
    {   setting(strip(true), Settings)
    ->  split_string(Raw, "", " \t", [Text]), string_codes(Text, Codes)
    ;   Codes = Raw
    },
    { value(Codes, Settings, Value) }.

quoted(Codes) --> [Code], ( { Code \== 0'" } -> [] ; "\"" ), !, { Codes = [Code|Rest] }, quoted(Rest).
quoted([]) --> "\"".

plain([Code|Codes], Separator) -->
    [Code], { Code \== Separator, Code \== 0'\n, Code \== 0'\r }, !,
    plain(Codes, Separator).
plain([], _) --> [].

value(Codes, Settings, Value) :-
    ( setting(convert(true), Settings) -> name(Read, Codes) ; atom_codes(Read, Codes) ),
    setting(case(Case), Settings),
    (   atom(Read), Case == up -> upcase_atom(Read, Value)
    ;   atom(Read), Case == down -> downcase_atom(Read, Value)
    ;   Value = Read
    ).

end_of_row --> ( line_break -> [] ; \+ [_] ).

line_break --> ( "\r\n" -> [] ; "\n" -> [] ; "\r" ).

csv_write_file(File, Rows) :- csv_write_file(File, Rows, []).

csv_write_file(File, Rows, Options) :-
    must_be(list, Rows),
    for_file(File, Options, Chosen),
    setup_call_cleanup(open(File, write, Stream, Chosen), csv_write_stream(Stream, Rows, Chosen), close(Stream)).

csv_write_stream(Stream, Rows, Options) :-
    must_be(list, Rows),
    option(separator(Separator), Options, 0',),
    forall(member(Row, Rows), ( phrase(written([Row], Separator), Codes), format(Stream, '~s', [Codes]) )).

written([], _) --> [].
written([Row|Rows], Separator) -->
    { Row =.. [_|Fields] },
    written_fields(Fields, Separator),
    "\r\n",
    written(Rows, Separator).

written_fields([], _) --> [].
written_fields([Field|Fields], Separator) -->
    { ( atomic(Field) -> atom_codes(Field, Codes) ; must_be(number, Field) ) },
    (   { member(Special, [Separator, 0'", 0'\n, 0'\r]), memberchk(Special, Codes) }
    ->  "\"", doubled_quotes(Codes), "\""
    ;   literal(Codes)
    ),
    ( { Fields == [] } -> [] ; [Separator], written_fields(Fields, Separator) ).

doubled_quotes([]) --> [].
doubled_quotes([Code|Codes]) --> ( { Code == 0'" } -> "\"\"" ; [Code] ), doubled_quotes(Codes).
