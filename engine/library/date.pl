% Dates as terms, and as text.
:- module(date,
          [ convert_time/2, convert_time/8, date_time_value/3, day_of_the_week/2, day_of_the_year/2, parse_time/2,
            parse_time/3
          ]).

date_time_value(Key, Date, Value) :-
    Date = date(Year, Month, Day, Hour, Minute, Second, Offset, Zone, Summer),
    member(Key-Value,
           [ year-Year, month-Month, day-Day, hour-Hour, minute-Minute, second-Second, utc_offset-Offset,
             time_zone-Zone, daylight_saving-Summer, date-date(Year, Month, Day), time-time(Hour, Minute, Second)
           ]),
    \+ ( Value == (-), memberchk(Key, [time_zone, daylight_saving]) ).

day_of_the_week(date(Year, Month, Day), Number) :- field('%u', Year, Month, Day, Number).

day_of_the_year(date(Year, Month, Day), Number) :- field('%j', Year, Month, Day, Number).

field(Format, Year, Month, Day, Number) :-
    format_time(atom(Text), Format, date(Year, Month, Day, 0, 0, 0, 0, -, -)),
    atom_number(Text, Number).

parse_time(Text, Stamp) :- parse_time(Text, _, Stamp).

parse_time(Text, Format, Stamp) :- '$parse_time'(Text, Format, Date), date_time_stamp(Date, Stamp).

convert_time(Stamp, Text) :- format_time(string(Text), '%+', Stamp).

convert_time(Stamp, Year, Month, Day, Hour, Minute, Second, Milliseconds) :-
    stamp_date_time(Stamp, date(Year, Month, Day, Hour, Minute, Exact, _, _, _), local),
    Second is integer(float_integer_part(Exact)),
    Milliseconds is integer(float_fractional_part(Exact) * 1000).
