% What SWI-Prolog makes of a program while it loads it.

:- if(current_prolog_flag(unix, true)). system(unix). :- else. system(other). :- endif.
:- if(current_prolog_flag(threads, true)). has(threads). :- endif.
:- if(current_predicate(system:thread_create/3)). has(thread_create). :- endif.
:- if(current_predicate(setup_call_cleanup/3)). has(cleanup). :- endif.
:- if((current_prolog_flag(version_data, swi(Major, _, _, _)), Major >= 7)). has(version). :- endif.
%? system(X) ; has(X)
%? current_predicate(atom_length/N) ; current_predicate(N, system:succ(_, _)) ; current_predicate(sumlist/2)

:- use_module(library(pairs)).
%? current_predicate(pairs_keys/2), current_predicate(pairs:pairs_values/2), current_module(pairs)

:- use_module(weakly).
weak(own).
%? weak(X)

:- assertz(undeclared(1)).
undeclared(2).
:- dynamic declared/1.
:- assertz(declared(1)).
declared(2).
:- assertz(scattered(1)), discontiguous(scattered/1).
scattered(2).
%? undeclared(X) ; declared(X) ; scattered(X)
%? assertz(undeclared(3))

:- dynamic replaced/1.
replaced(1).
:- consult(codes).
after_consult("ab").
:- use_module(quoting).
after_module("ab").
:- set_prolog_flag(double_quotes, string).
%? replaced(X) ; predicate_property(replaced(_), dynamic)
%? after_consult(X) ; after_module(X) ; in_module(X)

:- atom_concat(comp, uted, Name), ensure_loaded(Name).
user:file_search_path(here, Folder) :- source_file(File), file_directory_name(File, Folder).
:- use_module(here(aliased)).
%? computed(X) ; aliased(X)

%? tell('saved.pl'), writeln('saved(1).'), told, consult(saved), saved(X), delete_file('saved.pl')
%? consult(absent)
%? use_module(plain)
