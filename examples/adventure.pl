% A small text adventure. Play it with `plint repl examples/adventure.pl`, and then `play.`
% The `%<` lines under a query are the moves that it reads.

:- dynamic here/1, lies_in/2, carried/1.

passage(yard, north, hall).
passage(hall, south, yard).
passage(hall, down, cellar).
passage(hall, east, study).
passage(cellar, up, hall).
passage(study, west, hall).

%!  play(-Ending) is det.
%   Ending is `won`, `eaten` or `gave_up`.
play(Ending) :-
    set_up,
    look,
    turns(Ending).

play :-
    play(_).

set_up :-
    retractall(here(_)),
    retractall(lies_in(_, _)),
    retractall(carried(_)),
    assertz(here(yard)),
    assertz(lies_in(lamp, study)),
    assertz(lies_in(gold, cellar)).

turns(Ending) :-
    (   ending(Reached)
    ->  Ending = Reached
    ;   read(Move),
        (   memberchk(Move, [quit, end_of_file])
        ->  Ending = gave_up
        ;   make_move(Move),
            turns(Ending)
        )
    ).

ending(won) :-
    here(yard),
    carried(gold).
ending(eaten) :-
    here(cellar),
    \+ carried(lamp).

make_move(go(Direction)) :-
    here(Room),
    passage(Room, Direction, Next),
    !,
    retractall(here(_)),
    assertz(here(Next)),
    look.
make_move(take(Thing)) :-
    here(Room),
    retract(lies_in(Thing, Room)),
    !,
    assertz(carried(Thing)),
    format("You take the ~w.~n", [Thing]).
make_move(_) :-
    writeln("You cannot do that. Try go(Direction), take(Thing) or quit, with a period.").

look :-
    forall(here(Room), describe(Room)).

describe(Room) :-
    findall(Direction, passage(Room, Direction, _), Ways),
    format("You are in the ~w. Ways out: ~w.~n", [Room, Ways]),
    forall(lies_in(Thing, Room), format("You see the ~w.~n", [Thing])).

%? play(Ending).
%< go(north). go(east). take(lamp). go(west).
%< go(down). take(gold). go(up). go(south).
%= Ending = won.

%? play(Ending).
%< go(north).
%< go(down).
%= Ending = eaten.

%? play(Ending), here(Room).
%< take(gold).
%< go(north).
%= Ending = gave_up, Room = hall.
