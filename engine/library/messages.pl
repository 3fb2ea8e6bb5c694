% print_message/2, and the hooks by which a program words messages and terms itself.
:- module('$messages',
          [ansi_format/3, message_to_string/2, print_message/2, print_message_lines/3, '$write_portrayed'/2]).

% The output is no terminal, so it has no colours.
ansi_format(_, Format, Arguments) :- format(Format, Arguments).

hook(Goal) :- strip_module(Goal, Module, Head), functor(Head, Name, Arity), current_predicate(Module:Name/Arity), Goal.

print_message(Kind, Message) :-
    lines(Message, Lines),
    (   hook(user:message_hook(Message, Kind, Lines))
    ->  true
    ;   print_message_lines(user_error, kind(Kind), Lines)
    ).

message_to_string(Message, String) :- lines(Message, Lines), with_output_to(string(String), maplist(show(''), Lines)).

lines(Message, Lines), nonvar(Message), hook(prolog:message(Message, Found, [])) => Lines = Found.
lines(format(Format, Arguments), Lines) => Lines = [Format-Arguments].
lines(error(Formal, Context), Lines) => '$error_words'(error(Formal, Context), Words), Lines = ['~w'-[Words]].
lines(Message, Lines) => Lines = ['Unknown message: ~p'-[Message]].

print_message_lines(_, kind(silent), _) => true.
print_message_lines(Stream, kind(Kind), Lines) =>
    ( kind_prefix(Kind, Prefix) -> true ; Prefix = '' ),
    print_message_lines(Stream, Prefix, Lines).
print_message_lines(Stream, Prefix, Lines) =>
    format(Stream, '~N', []),
    with_output_to(Stream, ( format(Prefix), maplist(show(Prefix), Lines), ( last(Lines, flush) -> true ; nl ) )).

kind_prefix(error, 'ERROR: ').
kind_prefix(warning, 'Warning: ').
kind_prefix(informational, '% ').
kind_prefix(information, '% ').
kind_prefix(debug(_), '% ').

show(Prefix, nl) => nl, format(Prefix).
show(_, flush) => true.
show(_, at_same_line) => true.
show(_, Format-Arguments) => format(Format, Arguments).
show(_, ansi(_, Format, Arguments)) => format(Format, Arguments).
show(_, url(Place)) => write(Place).
show(_, Format) => format(Format).

% Each subterm that portray/1 takes on gives way to a variable whose name is what the hook wrote.
'$write_portrayed'(Term, Options) :-
    foldsubterms(portrayed, Term, Rest, [], Texts),
    write_term(Rest, ['$portrayed'(Texts)|Options]).

portrayed(Term, Variable, Texts, [Variable-Text|Texts]) :- with_output_to(string(Text), user:portray(Term)).
