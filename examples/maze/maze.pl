% Finds the shortest way through a maze that it reads from a file. Edit maze.txt, and the hints follow.

%!  shortest_way(+File, -Steps) is semidet.
shortest_way(File, Steps) :-
    read_maze(File, Cells),
    memberchk(Start-'S', Cells),
    memberchk(Exit-'E', Cells),
    findall(Place, (member(Place-Mark, Cells), Mark \== '#', Place \== Start),
            Open),
    list_to_ord_set(Open, Unseen),
    flood([Start], Unseen, Exit, 0, Steps).

%!  read_maze(+File, -Cells) is det.
%   Each cell is Row/Column-Character.
read_maze(File, Cells) :-
    read_file_to_string(File, Text, []),
    split_string(Text, "\n", "\r", Lines),
    findall(Row/Column-Mark, cell(Lines, Row, Column, Mark), Cells).

cell(Lines, Row, Column, Mark) :-
    nth1(Row, Lines, Line),
    string_chars(Line, Marks),
    nth1(Column, Marks, Mark).

% A breadth-first search. Front holds the places that are exactly Distance steps from the start.
flood(Front, Unseen, Exit, Distance, Steps) :-
    (   memberchk(Exit, Front)
    ->  Steps = Distance
    ;   setof(Next, step(Front, Unseen, Next), Reached),
        ord_subtract(Unseen, Reached, Left),
        Further is Distance + 1,
        flood(Reached, Left, Exit, Further, Steps)
    ).

step(Front, Unseen, NextRow/NextColumn) :-
    member(Row/Column, Front),
    member(Down/Right, [1/0, -1/0, 0/1, 0/(-1)]),
    NextRow is Row + Down,
    NextColumn is Column + Right,
    ord_memberchk(NextRow/NextColumn, Unseen).

%? shortest_way('maze.txt', Steps).
%= Steps = 14.

%? read_maze('maze.txt', _Cells), aggregate_all(count, member(_-'#', _Cells), Walls).
%= Walls = 55.

%? shortest_way('other.txt', _).
%= error(existence_error(source_sink, 'other.txt')).
