% Scryer Prolog's library(pio): grammars that describe the characters of a file or a stream.
:- module(scryer_pio,
          [ phrase_from_file/2, phrase_from_file/3, phrase_from_stream/2, phrase_to_file/2, phrase_to_file/3,
            phrase_to_stream/2
          ]).
:- meta_predicate
    phrase_from_file(//, ?), phrase_from_file(//, ?, ?), phrase_from_stream(//, ?), phrase_to_file(//, ?),
    phrase_to_file(//, ?, ?), phrase_to_stream(//, ?).

phrase_from_file(Grammar, File) :- phrase_from_file(Grammar, File, []).

phrase_from_file(Grammar, File, Options) :-
    setup_call_cleanup(opened(File, read, Stream, Options), characters(Stream, Characters), close(Stream)),
    phrase(Grammar, Characters).

phrase_from_stream(Grammar, Stream) :- characters(Stream, Characters), phrase(Grammar, Characters).

phrase_to_file(Grammar, File) :- phrase_to_file(Grammar, File, []).

phrase_to_file(Grammar, File, Options) :-
    setup_call_cleanup(opened(File, write, Stream, Options), phrase_to_stream(Grammar, Stream), close(Stream)).

phrase_to_stream(Grammar, Stream) :- phrase(Grammar, Characters), maplist(put_char(Stream), Characters).

opened(File, Mode, Stream, Options) :-
    ( File = [_|_] -> atom_chars(Name, File) ; Name = File ),
    open(Name, Mode, Stream, Options).

characters(Stream, Characters) :- read_string(Stream, _, Text), string_chars(Text, Characters).
