% Code points as UTF-8 bytes.
:- module(utf8, [utf8_codes//1]).

utf8_codes([Code|Codes]) --> ( { nonvar(Code) } -> encoded(Code) ; decoded(Code) ), !, utf8_codes(Codes).
utf8_codes([]) --> [].

encoded(Code) --> { Code < 0x80 }, !, [Code].
encoded(Code) -->
    { More is (msb(Code) - 1) // 5, Lead is (0xff80 >> More) /\ 0xff \/ Code >> (6 * More) },
    [Lead],
    trailing(More, Code).

trailing(0, _) --> !.
trailing(Count, Code) -->
    { More is Count - 1, Byte is Code >> (6 * More) /\ 0x3f \/ 0x80 }, [Byte], trailing(More, Code).

decoded(Code) -->
    [Lead],
    (   { Lead < 0x80 }
    ->  { Code = Lead }
    ;   { between(0xc0, 0xfd, Lead), More is 6 - msb(Lead xor 0xff), Start is Lead /\ (0x3f >> More) },
        continued(More, Start, Code)
    ).

continued(0, Code, Code) --> !.
continued(Count, SoFar, Code) -->
    [Byte],
    { Byte /\ 0xc0 =:= 0x80, More is Count - 1, Next is SoFar << 6 \/ (Byte /\ 0x3f) },
    continued(More, Next, Code).
