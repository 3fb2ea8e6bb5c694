% Prints what this SWI-Prolog provides, one JSON array a line, for generate.py. No library under study is loaded.

:- use_module(library(http/json)).
:- use_module(library(prolog_xref)).
:- initialization(report, main).

:- dynamic refused/0, probing/0.

row(Row) :- json_write(current_output, Row, [width(0)]), nl.

text(Term, Text) :- format(string(Text), "~w", [Term]).

report :-
    set_stream(user_output, encoding(utf8)),
    forall(hook(Head), builtin_row(user, Head)),
    forall(system_predicate(Head), builtin_row(system, Head)),
    forall(current_arithmetic_function(Head), (indicator(Head, Text), row([evaluable, Text]))),
    current_prolog_flag(home, Home),
    directory_file_path(Home, library, Folder),
    row([home, Home]),
    forall(directory_member(Folder, File, [recursive(true), extensions([pl]), follow_links(true)]),
           ignore(library_row(File))),
    forall('$in_library'(Name, Arity, File), (text(Name, Text), row([autoload, Text, Arity, File]))).

indicator(Head, Text) :- functor(Head, Name, Arity), format(string(Text), "~w/~w", [Name, Arity]).

system_predicate(Head) :-
    current_predicate(system:Name/Arity),
    functor(Head, Name, Arity),
    \+ (sub_atom(Name, 0, _, After, $), After > 0),
    (   predicate_property(system:Head, imported_from(Module))
    ->  module_property(Module, class(system))
    ;   true
    ).
system_predicate(Head) :-
    predicate_property(system:Head, dynamic),
    functor(Head, Name, _),
    \+ sub_atom(Name, 0, _, _, $).

hook(Head) :-
    predicate_property(user:Head, multifile),
    \+ predicate_property(user:Head, imported_from(_)),
    functor(Head, Name, _),
    \+ sub_atom(Name, 0, _, _, $).

builtin_row(Module, Head) :-
    indicator(Head, Indicator),
    (predicate_property(Module:Head, meta_predicate(Meta)) -> meta_texts(Meta, Specs) ; Specs = []),
    findall(Flag, has_flag(Module:Head, Flag), Flags),
    row([builtin, Indicator, Specs, Flags]).

has_flag(user:_, user).
has_flag(Head, iso) :- predicate_property(Head, iso).
has_flag(Head, (dynamic)) :- once((predicate_property(Head, dynamic) ; predicate_property(Head, multifile))).
has_flag(system:Head, protected) :- refuses(Head).

% Really loads a clause for it, into a module of its own.
refuses(Head) :-
    retractall(refused),
    gensym(probe, Module),
    format(string(Source), "~k :- true.~n", [Head]),
    setup_call_cleanup(
        (open_string(Source, In), assertz(probing)),
        catch(load_files(Module:Module, [stream(In)]), _, true),
        (close(In), retractall(probing))),
    refused.

user:message_hook(Message, _, _) :-
    probing,
    (Message = error(permission_error(_, _, _), _) -> assertz(refused) ; true).

meta_texts(Meta, Specs) :- Meta =.. [_|Arguments], maplist(text, Arguments, Specs).

library_row(File) :-
    file_base_name(File, Base),
    \+ memberchk(Base, ['INDEX.pl', 'MKINDEX.pl']),
    findall(Name, library_name(File, Name), Names),
    Names \== [],
    (   catch(xref_public_list(File, File, [module(Module), exports(Exports), meta(Declared), silent(true)]), _, fail),
        atom(Module)
    ->  text(Module, ModuleText)
    ;   ModuleText = null, Exports = [], Declared = []
    ),
    findall([P, T, Text], (member(op(P, T, Ops), Exports), operator_name(Ops, Text)), Operators),
    findall([Text, Arity, Kind],
            ((member(Export, Exports) ; declared(File, export, Export)), export_parts(Export, Text, Arity, Kind)),
            Predicates),
    findall([Indicator, Specs],
            (   (member(Meta, Declared) ; declared(File, meta_predicate, Meta)),
                strip_module(Meta, _, Plain), compound(Plain), indicator(Plain, Indicator), meta_texts(Plain, Specs)
            ),
            Metas),
    row([library, File, Names, ModuleText, Operators, Predicates, Metas]).

operator_name(Names, Text) :- is_list(Names), Names \== [], !, member(Name, Names), operator_name(Name, Text).
operator_name(Qualified, Text) :- strip_module(Qualified, _, Name), text(Name, Text).

export_parts(Name/Arity, Text, Arity, predicate) :- text(Name, Text).
export_parts(Name//Visible, Text, Arity, nonterminal) :- text(Name, Text), Arity is Visible + 2.

% Each ending of the path that `library(Ending)` finds this very file by.
library_name(File, Text) :-
    file_name_extension(Stem, pl, File),
    atomic_list_concat(Parts, /, Stem),
    append([_|_], Ending, Parts),
    Ending = [_|_],
    atomic_list_concat(Ending, /, Name),
    absolute_file_name(library(Name), Found, [extensions([pl]), access(read), file_errors(fail)]),
    same_file(Found, File),
    text(Name, Text).

% Wherever it stands, under an `:- if` too.
declared(File, Directive, Item) :-
    Goal =.. [Directive, Declared],
    setup_call_cleanup(open(File, read, In), findall(Term, stream_term(In, Term), Terms), close(In)),
    member(Term, Terms),
    subsumes_term((:- Goal), Term),
    Term = (:- Goal),
    (is_list(Declared) -> member(Item, Declared) ; comma_list(Declared, Items), member(Item, Items)).

stream_term(In, Term) :-
    repeat,
    catch(read_term(In, Read, []), _, fail),
    (Read == end_of_file -> !, fail ; Term = Read).
