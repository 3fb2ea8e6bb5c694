:- use_module(library(pio)).
:- use_module(library(dcgs)).
:- use_module(library(lists)).

round_trip(Text, Read) :- phrase_to_file(seq(Text), "note.txt"), phrase_from_file(seq(Read), "note.txt").

%?- round_trip("one\ntwo", Read).
%= Read = "one\ntwo".
