% How the driver reports to plint, and how it holds a goal to the budget of steps.
:- module(plint_events, [event/2, lines_text/2, start_events/1, within_steps/3]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- meta_predicate within_steps(+, 1, -).

:- dynamic channel/2.

start_events(Marker) :-
    stream_property(Out, alias(user_output)),
    set_stream(Out, encoding(utf8)),
    set_stream(Out, alias(user_error)),
    assertz(channel(Out, Marker)).

% The event must not move the column that the program sees.
event(Kind, Fields) :-
    channel(Out, Marker),
    with_output_to(string(Text), json(object([event=Kind|Fields]))),
    line_position(Out, Column),
    format(Out, '~w~w~n', [Marker, Text]),
    set_stream(Out, line_position(Column)),
    flush_output(Out).

json(object(Fields)) :- !, write('{'), foldl(field, Fields, '', _), write('}').
json(Items) :- is_list(Items), !, write('['), foldl(item, Items, '', _), write(']').
json(Number) :- integer(Number), !, write(Number).
json(Text) :- atom_codes(Text, Codes), write('"'), maplist(escaped, Codes), write('"').

field(Name=Value, Separator, ',') :- write(Separator), json(Name), write(':'), json(Value).
item(Value, Separator, ',') :- write(Separator), json(Value).

escaped(Code) :-
    ( ( Code < 32 ; Code == 0'" ; Code == 0'\\ ) -> format('\\u~|~`0t~16r~4+', [Code]) ; put_code(Code) ).

lines_text(Lines, Text) :- with_output_to(string(Text), print_message_lines(current_output, '', Lines)).

% Result is what the goal gives in one more argument, or `spent`. A program's catch/3 may swallow the exception that
% stops it, so the count is looked at again afterwards.
within_steps(0, Goal, Result) :- !, call(Goal, Result).
within_steps(Steps, Goal, Result) :-
    statistics(inferences, Before),
    call_with_inference_limit(call(Goal, Given), Steps, Ending),
    statistics(inferences, After),
    ( ( Ending == inference_limit_exceeded ; After - Before > Steps ) -> Result = spent ; Result = Given ).
