% Writes a term over several lines if it does not fit on one.
:- module(prolog_pretty_print, [print_term/2]).

print_term(Term, Options) :-
    option(output(Stream), Options, current_output),
    option(left_margin(Left), Options, 0),
    option(right_margin(Right), Options, 72),
    option(write_options(Style), Options, [portray(true), numbervars(true), quoted(true)]),
    \+ \+ ( numbervars(Term, 0, _, [singletons(true), attvar(bind)]),
            laid_out(Term, Left, 1200, page(Stream, Right, Style))
          ),
    ( option(fullstop(true), Options) -> put_char(Stream, '.') ; true ),
    ( option(nl(true), Options) -> nl(Stream) ; true ).

laid_out(Term, Column, Priority, Page) :-
    Page = page(Stream, Right, Style),
    format(string(Line), '~W', [Term, [priority(Priority)|Style]]),
    string_length(Line, Length),
    (   ( Column + Length < Right ; \+ compound(Term) ; \+ acyclic_term(Term) ; is_dict(Term) )
    ->  write(Stream, Line)
    ;   is_list(Term)
    ->  write(Stream, '[ '), Inner is Column + 2,
        one_a_line(Term, Inner, Page), new_line(Stream, Column), write(Stream, ']')
    ;   compound_name_arguments(Term, Name, Arguments),
        format(string(Functor), '~W', [Name, Style]),
        string_length(Functor, Width),
        broken(Name, Functor-Width, Arguments, Line, Column, Page)
    ).

broken(Name, Functor-Width, [Left, Right], _, Column, Page) :-
    current_op(Priority, Kind, Name), memberchk(Kind, [xfx, xfy, yfx]), Priority < 1000, !,
    Page = page(Stream, _, Style),
    format(string(Front), '~W', [Left, [priority(Priority)|Style]]),
    format(Stream, '~w ~w ', [Front, Functor]),
    string_length(Front, Length),
    Inner is Column + Length + Width + 2,
    Operand is Priority - 1,
    laid_out(Right, Inner, Operand, Page).
broken(Name, _, Arguments, Line, _, page(Stream, _, _)) :- ( Arguments == [] ; Name == '[|]' ), !, write(Stream, Line).
broken(_, Functor-Width, Arguments, _, Column, Page) :-
    arg(1, Page, Stream),
    format(Stream, '~w(', [Functor]),
    Inner is Column + Width + 1,
    one_a_line(Arguments, Inner, Page),
    write(Stream, ')').

one_a_line([Term|Terms], Column, Page) :-
    laid_out(Term, Column, 999, Page),
    (   Terms == []
    ->  true
    ;   arg(1, Page, Stream), write(Stream, ','), new_line(Stream, Column), one_a_line(Terms, Column, Page)
    ).

new_line(Stream, Column) :-
    Tabs is Column // 8, Spaces is Column mod 8, format(Stream, '~n~*c~*c', [Tabs, 9, Spaces, 32]).
