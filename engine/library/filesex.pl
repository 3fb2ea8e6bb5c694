% Finds files by their specifications, and walks folders. Only the project's visible files can be asked about.
:- module(files_ex,
          [ absolute_file_name/2, absolute_file_name/3, chdir/1, copy_file/2, directory_file_path/3,
            directory_member/3, expand_file_search_path/2, make_directory_path/1,
            prolog_file_type/2, relative_file_name/3
          ]).

absolute_file_name(Spec, Path) :-
    ( compound(Spec), \+ is_list(Spec) -> absolute_file_name(Spec, Path, []) ; '$absolute_path'(Spec, '.', Path) ).

% The options may also come second, as they did in old versions.
absolute_file_name(Spec, Options, Path) :-
    is_list(Options), \+ is_list(Path), !,
    absolute_file_name(Spec, Path, Options).
absolute_file_name(Spec, Path, Options) :-
    must_be(nonvar, Spec),
    must_be(list, Options),
    findall(Found, fitting_path(Spec, Options, Found), All),
    (   All = [First|_]
    ->  ( option(solutions(all), Options) -> list_to_set(All, Paths), member(Path, Paths) ; Path = First )
    ;   is_outside_alias(Spec)
    ->  format(atom(Feature), "a goal that looks for ~q outside the project", [Spec]),
        '$unsupported'(Feature)
    ;   \+ option(file_errors(fail), Options),
        (   atom(Spec), option(file_type(prolog), Options), exists_directory(Spec)
        ->  existence_error(file, Spec)
        ;   existence_error(source_sink, Spec)
        )
    ).

% SWI-Prolog defines these aliases itself, and they lead to its own folders or the user's.
is_outside_alias(Spec) :-
    compound(Spec),
    compound_name_arity(Spec, Alias, 1),
    memberchk(Alias, [library, swi, foreign, path, pack, autoload, app_config, app_data, user_app_config,
                      user_app_data, common_app_config, common_app_data, user_profile, app_preferences]).

fitting_path(Spec, Options, Path) :-
    expand_file_search_path(Spec, Expanded),
    (   option(expand(true), Options)
    ->  expand_file_name(Expanded, Names), member(Name, Names)
    ;   Name = Expanded
    ),
    findall(Mode, ( member(access(Mode), Options), Mode \== none ), Modes),
    (   Modes == [], \+ option(file_type(directory), Options)
    ->  once(candidate(Name, Options, Path))
    ;   candidate(Name, Options, Path),
        is_of_type(Options, Modes, Path),
        maplist(access_file(Path), Modes)
    ).

is_of_type(Options, Modes, Path) :-
    (   option(file_type(directory), Options)
    ->  ( Modes == [], \+ '$visible_path'(Path) -> true ; exists_directory(Path) )
    ;   Modes == [exist], \+ option(file_type(_), Options)
    ->  true
    ;   \+ exists_directory(Path)
    ).

candidate(Name, Options, Path) :-
    base_folder(Options, Folder),
    extension(Options, Extension),
    file_name_extension(Name, Extension, File),
    ( Folder == working -> '$located_path'(File, Path) ; '$absolute_path'(File, Folder, Path) ).

base_folder(Options, Folder) :-
    option(relative_to(Place), Options), !,
    (   '$visible_path'(Place), exists_directory(Place) -> Folder = Place ; file_directory_name(Place, Folder) ).
base_folder(_, Folder) :- source_location(File, _), file_directory_name(File, Folder).
base_folder(_, working).

extension(Options, Extension) :-
    (   option(extensions(Listed), Options)
    ->  member(Extension, Listed)
    ;   option(file_type(Type), Options), memberchk(Type, [prolog, source])
    ->  ( prolog_file_type(Extension, prolog) ; Extension = '' )
    ;   Extension = ''
    ).

prolog_file_type(pl, prolog).
prolog_file_type(prolog, prolog).
prolog_file_type(qlf, prolog).

expand_file_search_path(Spec, Path) :- expanded(Spec, 0, Path).

expanded(Spec, Depth, Path) :-
    compound(Spec), compound_name_arguments(Spec, Alias, [Rest]), !,
    ( Depth > 20 -> throw(error(loop_error(Spec), _)) ; Deeper is Depth + 1 ),
    search_path(Alias, Target),
    expanded(Target, Deeper, Folder),
    segments(Rest, Name),
    ( Name == '.' -> Path = Folder ; directory_file_path(Folder, Name, Path) ).
expanded(Spec, _, Path) :- segments(Spec, Path).

search_path(Alias, Target) :- current_predicate(user:file_search_path/2), user:file_search_path(Alias, Target).
search_path(library, Target) :- current_predicate(user:library_directory/1), user:library_directory(Target).

segments(Spec, _), var(Spec) => instantiation_error(Spec).
segments(Front/Last, Name) =>
    segments(Front, Folder), segments(Last, File), atomic_list_concat([Folder, /, File], Name).
segments(Spec, Name), ( atomic(Spec) ; is_list(Spec) ) => atom_string(Name, Spec).
segments(Spec, _) => type_error(file_path, Spec).

directory_file_path(Folder, File, Path), nonvar(Folder), nonvar(File) =>
    (   ( is_absolute_file_name(File) ; Folder == '.' ; Folder == '' )
    ->  Path = File
    ;   sub_atom(Folder, _, _, 0, /)
    ->  atom_concat(Folder, File, Path)
    ;   atomic_list_concat([Folder, /, File], Path)
    ).
directory_file_path(Folder, File, Path), nonvar(Folder), nonvar(Path) =>
    (   Folder == '.', \+ is_absolute_file_name(Path)
    ->  File = Path
    ;   sub_atom(Folder, _, _, 0, /)
    ->  atom_concat(Folder, File, Path)
    ;   atom_concat(Folder, /, Front), atom_concat(Front, File, Path)
    ).
directory_file_path(Folder, File, Path), nonvar(File), nonvar(Path) =>
    atom_concat(Front, File, Path),
    ( Front == '' -> Folder = '.' ; Front == / -> Folder = / ; atom_concat(Folder, /, Front) ).
directory_file_path(Folder, File, Path) => file_directory_name(Path, Folder), file_base_name(Path, File).

relative_file_name(Path, Origin, Relative), nonvar(Path) =>
    absolute_file_name(Path, Whole), absolute_file_name(Origin, From),
    atomic_list_concat(Parts, /, Whole), atomic_list_concat(Above, /, From),
    ( sub_atom(Origin, _, _, 0, /) -> Folders = Above ; append(Folders, [_], Above) ), !,
    climb(Parts, Folders, Steps),
    atomic_list_concat(Steps, /, Relative).
relative_file_name(Path, Origin, Relative) =>
    ( sub_atom(Origin, _, _, 0, /) -> Folder = Origin ; file_directory_name(Origin, Folder) ),
    '$absolute_path'(Relative, Folder, Path).

climb([Same|Parts], [Same|Folders], Steps) :- !, climb(Parts, Folders, Steps).
climb(Parts, Folders, Steps) :- findall('..', member(_, Folders), Up), append(Up, Parts, Steps).

directory_member(Folder, Member, Options) :-
    directory_files(Folder, [_, _|Names]),
    member(Name, Names),
    directory_file_path(Folder, Name, Path),
    (   is_wanted(Options, Name, Path), Member = Path
    ;   option(recursive(true), Options),
        exists_directory(Path),
        \+ ( option(exclude_directory(Pattern), Options), wildcard_match(Pattern, Name) ),
        directory_member(Path, Member, Options)
    ).

is_wanted(Options, Name, Path) :-
    forall(option(extensions(Listed), Options), ( file_name_extension(_, Ending, Name), memberchk(Ending, Listed) )),
    forall(option(file_type(directory), Options), exists_directory(Path)),
    forall(option(file_type(prolog), Options), ( file_name_extension(_, Ending, Name), prolog_file_type(Ending, _) )),
    forall(option(matches(Pattern), Options), wildcard_match(Pattern, Name)),
    \+ ( option(exclude(Pattern), Options), wildcard_match(Pattern, Name) ).

chdir(Folder) :- working_directory(_, Folder).

make_directory_path(Folder) :-
    (   exists_directory(Folder)
    ->  true
    ;   file_directory_name(Folder, Parent), make_directory_path(Parent), make_directory(Folder)
    ).

copy_file(From, To) :-
    (   exists_directory(To)
    ->  file_base_name(From, Name), directory_file_path(To, Name, Target)
    ;   Target = To
    ),
    open(From, read, In, [type(binary)]), open(Target, write, Out, [type(binary)]),
    copy_stream_data(In, Out),
    close(In), close(Out).
