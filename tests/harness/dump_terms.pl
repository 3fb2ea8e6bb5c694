% Prints what SWI-Prolog reads, one line of JSON for each term: its symbols in prefix order.
% The comments before and inside a term have a line of their own.
:- use_module(library(prolog_xref)).
:- use_module(library(http/json)).

dump_files :-
    current_prolog_flag(argv, Files),
    forall(member(File, Files),
           ( emit(["file", File]),
             in_temporary_module(M, true, dump_file(File, M, print)) )).

dump_file(File, M, Mode) :-
    setup_call_cleanup(open(File, read, In, [encoding(utf8)]),
                       ( skip_script_line(In), dump_terms(In, File, M, Mode) ),
                       close(In)).

skip_script_line(In) :- ( peek_string(In, 2, "#!") -> skip(In, 10) ; true ).

dump_terms(In, File, M, Mode) :-
    (   catch(read_term(In, Term, [module(M), quasi_quotations(_), comments(Placed)]),
              error(syntax_error(_), _), fail)
    ->  pairs_values(Placed, Comments),
        ( Mode == print, Comments \== [] -> emit(["comments"|Comments]) ; true ),
        (   Term == end_of_file
        ->  true
        ;   ( Mode == print -> dump(Term) ; true ),
            ( nonvar(Term), Term = (:- Goal) -> obey(Goal, In, File, M) ; true ),
            dump_terms(In, File, M, Mode)
        )
    ;   ( Mode == print -> emit(["error"]) ; true ),
        dump_terms(In, File, M, Mode)
    ).

obey(Goal, In, File, M) :- ignore(catch(directive(Goal, In, File, M), _, true)).

directive(Goal, _, _, _) :- var(Goal), !.
directive((A, B), In, File, M) :- obey(A, In, File, M), obey(B, In, File, M).
directive(op(P, T, Qualified), _, _, M) :- strip_module(Qualified, _, Names), op(P, T, M:Names).
directive(module(_, Exports), In, File, M) :- obey_operators(Exports, _, In, File, M).
directive(set_prolog_flag(Flag, Value), _, _, M) :-
    memberchk(Flag, [double_quotes, back_quotes]),
    set_prolog_flag(M:Flag, Value).
directive(encoding(Encoding), In, _, _) :- set_stream(In, encoding(Encoding)).
directive(include(Spec), _, File, M) :-
    absolute_file_name(Spec, Path, [relative_to(File), file_type(prolog), access(read)]),
    dump_file(Path, M, silent).
directive(Load, In, File, M) :-
    Load =.. [Name, Specs|Rest],
    memberchk(Name, [use_module, reexport, ensure_loaded]),
    forall(( is_list(Specs) -> member(Spec, Specs) ; Spec = Specs ),
           ignore(( xref_public_list(Spec, File, [exports(Exports), silent(true)]),
                    (   Rest = [Imports], is_list(Imports)
                    ->  forall(member(Wanted, Imports), obey_operators(Exports, Wanted, In, File, M))
                    ;   obey_operators(Exports, _, In, File, M)
                    ) ))).

obey_operators(Exports, Wanted, In, File, M) :-
    forall(( Wanted = op(_, _, _), member(Wanted, Exports) ), obey(Wanted, In, File, M)).

% Reads one term from each line of standard input, which holds it as a JSON string.
dump_lines :-
    read_line_to_string(user_input, Line),
    (   Line == end_of_file
    ->  true
    ;   atom_json_dict(Line, Text, []),
        ( catch(term_string(Term, Text), error(_, _), fail) -> dump(Term) ; emit(["error"]) ),
        dump_lines
    ).

dump(Term) :- \+ \+ ( phrase(symbols(Term), Symbols), number_variables(Symbols), emit(Symbols) ).

number_variables(Symbols) :- term_variables(Symbols, Variables), foldl([V, V, N]>>succ(V, N), Variables, 0, _).

emit(Strings) :- json_write(current_output, Strings, [width(0)]), nl.

symbols(T) --> { var(T) }, !, [T].
symbols(T) --> { T == [] }, !, ["nil"].
symbols(T) --> { atom(T) }, !, tagged("atom ", T).
symbols(T) --> { string(T) }, !, tagged("string ", T).
symbols(T) --> { float(T), float_class(T, nan) }, !, ["float nan"].
symbols(T) --> { float(T) }, !, { format(string(Text), "float ~17e", [T]) }, [Text].
symbols(T) --> { number(T) }, !, tagged("number ", T).
symbols(T) --> { is_dict(T) }, !, { dict_pairs(T, Tag, Pairs) }, ["dict"], symbols(Tag), each(Pairs), ["end"].
symbols(T) -->
    { compound_name_arguments(T, Name, Arguments), length(Arguments, Arity),
      format(string(Text), "~w/~d", [Name, Arity]) },
    [Text], each(Arguments).

each([]) --> [].
each([T|Ts]) --> symbols(T), each(Ts).

tagged(Tag, Value) --> { string_concat(Tag, Value, Text) }, [Text].
