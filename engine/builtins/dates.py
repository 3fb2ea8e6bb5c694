"""Time stamps, dates, and their text."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta, timezone
from typing import Final

from plint.engine.bindings import unify
from plint.engine.builtins.arguments import number, text
from plint.engine.builtins.functions import nearest_float
from plint.engine.builtins.streams import deliver
from plint.engine.errors import Unsupported, error, type_error
from plint.engine.registry import anything, atom, bound, builtin, integer
from plint.grammar.terms import Term, Var, deref, new_var

_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
# Python's own names follow the locale, and SWI-Prolog's are English unless a program asks for another.
_DAYS: Final = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS: Final = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_COMPOSITE: Final = {
    "c": "%a %b %e %H:%M:%S %Y",
    "+": "%a %b %e %H:%M:%S %Y",
    "D": "%m/%d/%y",
    "x": "%m/%d/%y",
    "F": "%Y-%m-%d",
    "R": "%H:%M",
    "T": "%H:%M:%S",
    "X": "%H:%M:%S",
    "r": "%I:%M:%S %p",
    "h": "%b",
}
_FIELDS: Final[dict[str, Callable[[datetime], object]]] = {
    "a": lambda moment: _DAYS[moment.weekday()][:3],
    "A": lambda moment: _DAYS[moment.weekday()],
    "b": lambda moment: _MONTHS[moment.month - 1][:3],
    "B": lambda moment: _MONTHS[moment.month - 1],
    "C": lambda moment: moment.year // 100,
    "e": lambda moment: f"{moment.day:2}",
    "g": lambda moment: f"{moment.isocalendar().year % 100:02}",
    "G": lambda moment: moment.isocalendar().year,
    "k": lambda moment: f"{moment.hour:2}",
    "l": lambda moment: f"{moment.hour % 12 or 12:2}",
    "n": lambda _: "\n",
    "p": lambda moment: "AM" if moment.hour < 12 else "PM",
    "P": lambda moment: "am" if moment.hour < 12 else "pm",
    "s": lambda moment: math.floor(moment.timestamp()),
    "t": lambda _: "\t",
    "u": lambda moment: moment.isoweekday(),
    "V": lambda moment: f"{moment.isocalendar().week:02}",
    "Y": lambda moment: moment.year,
    "%": lambda _: "%",
}
_ISO_8601: Final = re.compile(
    r"(\d{4})(?:-?(\d\d)(?:-?(\d\d))?)?(?:[T ](\d\d)(?::?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?)?(Z|[-+]\d\d(?::?\d\d)?)?)?"
)
_RFC_1123: Final = re.compile(r"\w{3}, (\d\d?) (\w{3}) (\d{4}) (\d\d):(\d\d):(\d\d) (GMT|UTC|Z|[-+]\d{4})")


def _in_range(make: Callable[[], datetime]) -> datetime:
    try:
        return make()
    except (OverflowError, ValueError, OSError):
        raise Unsupported("a date outside the years 1 to 9999") from None


def _at(stamp: float, west: int | None) -> datetime:
    """`west` is the zone, in seconds west of Greenwich, or None for the local one."""
    return _in_range(
        lambda: (_EPOCH + timedelta(seconds=stamp)).astimezone(None if west is None else timezone(-timedelta(0, west)))
    )


def _west(moment: datetime) -> int:
    return -int((moment.utcoffset() or timedelta()).total_seconds())


def _moment(date: Term) -> datetime:
    """Fields may be out of their range, as in the 32nd of January. An unbound zone is the local one."""
    if type(date) is not list or date[0] != "date" or len(date) not in (4, 10):
        raise type_error("time", bound(date))
    parts = [*map(deref, date[1:]), *[new_var()] * (10 - len(date))]
    month, day = (1 if isinstance(part, Var) else integer(part) for part in parts[1:3])
    hour, minute = (0 if isinstance(part, Var) else integer(part) for part in parts[3:5])
    second = 0.0 if isinstance(parts[5], Var) else nearest_float(number(parts[5]))
    year, month = divmod(12 * integer(parts[0]) + month - 1, 12)
    west = 0 if parts[7] == "UTC" and isinstance(parts[6], Var) else parts[6]

    def make() -> datetime:
        plain = datetime(year, month + 1, 1) + timedelta(days=day - 1, hours=hour, minutes=minute, seconds=second)
        if isinstance(west, Var):
            return plain.astimezone()
        offset = -timedelta(0, integer(west))
        return plain.replace(tzinfo=timezone(offset, parts[7]) if type(parts[7]) is str else timezone(offset))

    return _in_range(make)


@builtin("stamp_date_time", bound, anything, anything)
def stamp_date_time(stamp: Term, date: Term, zone: Term) -> bool:
    if not isinstance(stamp, int | float) or not math.isfinite(stamp if isinstance(stamp, float) else 0):
        raise type_error("float", stamp)
    is_local = isinstance(zone, Var) or zone == "local"
    moment = _at(math.floor(stamp), None if is_local else 0 if zone == "UTC" else integer(zone))
    name, summer = "UTC" if zone == "UTC" else "-", "-"
    if is_local:
        name, summer = moment.tzname() or "-", "true" if time.localtime(stamp).tm_isdst > 0 else "false"
    fields = [*moment.timetuple()[:5], moment.second + float(stamp - math.floor(stamp)), _west(moment), name, summer]
    return (not isinstance(zone, Var) or unify(zone, "local")) and unify(date, ["date", *fields])


@builtin("date_time_stamp", anything, anything)
def date_time_stamp(date: Term, stamp: Term) -> bool:
    moment = _moment(date)
    if type(date) is list and len(date) == 10 and isinstance(deref(date[7]), Var):
        unify(date[7], _west(moment))
    return unify(stamp, (moment - _EPOCH).total_seconds())


def _formatted(template: str, moment: datetime) -> str:
    def field(directive: re.Match[str]) -> str:
        modifier, letter = directive.groups()
        if letter in _COMPOSITE:
            return _formatted(_COMPOSITE[letter], moment)
        if letter in _FIELDS:
            return str(_FIELDS[letter](moment))
        if letter == "f":
            digits = int(modifier) if modifier.isdigit() else 6
            return f"{min(round(moment.microsecond * 10**digits / 10**6), 10**digits - 1):0{digits}}"
        if letter == "z":
            offset = moment.strftime("%z")
            return f"{offset[:3]}:{offset[3:]}" if modifier == ":" else offset
        if letter and letter in "dHIjmMSUwWyZ":
            return moment.strftime("%" + letter)
        raise error(["format", "Unknown conversion %" + letter])

    return re.sub(r"%(:|\d?)[EO]?(.?)", field, template)


@builtin("format_time", anything, text, bound)
@builtin("format_time", anything, text, bound, atom)
def format_time(sink: Term, template: str, when: Term, _locale: str = "posix") -> bool:
    moment = _moment(when) if type(when) is list else _at(nearest_float(number(when)), None)
    return deliver(sink, _formatted(template, moment))


def _zone_west(zone: str | None) -> Term:
    if zone is None:
        return new_var()
    digits = zone[1:].replace(":", "").ljust(4, "0")
    return 0 if zone[0] not in "+-" else (3600 * int(digits[:2]) + 60 * int(digits[2:])) * (-1 if zone[0] == "+" else 1)


@builtin("$parse_time", text, anything, anything)
def parse_time(spelt: str, standard: Term, date: Term) -> bool:
    names = [month[:3] for month in _MONTHS]
    fields: list[Term]
    if found := _ISO_8601.fullmatch(spelt):
        year, month, day, hour, minute, second, zone = found.groups()
        fields = [int(year), int(month or 1), int(day or 1), int(hour or 0), int(minute or 0)]
        fields += [float((second or "0").replace(",", ".")), _zone_west(zone)]
        return unify(standard, "iso_8601") and unify(date, ["date", *fields, "-", "-"])
    if (found := _RFC_1123.fullmatch(spelt)) and found[2] in names:
        day, month, year, hour, minute, second, zone = found.groups()
        fields = [int(year), names.index(month) + 1, int(day), int(hour), int(minute), int(second), _zone_west(zone)]
        return unify(standard, "rfc_1123") and unify(date, ["date", *fields, "-", "-"])
    if re.match(r"[-+]?\d{4}-?(W|\d{3}(T|$))", spelt):
        raise Unsupported("parse_time/2 for weeks and for days of the year")
    return False
