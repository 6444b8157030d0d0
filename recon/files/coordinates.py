"""Latitudes and longitudes as people write them: 31.5, 31,5° S, S31.5 or 31°30'00"S."""

import re

from recon.files.numerals import plain_digits

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)"
_PLAIN = re.compile(rf"[+-]?{_DECIMAL}(E[+-]?\d+)?", re.ASCII)
_SIDE = r"(NORTH|SOUTH|EAST|WEST|[NSEW])?"
_ANGLE = re.compile(
    rf"{_SIDE}\s*([+-]?)({_DECIMAL})"
    rf"(?:[°º˚:\s]+({_DECIMAL})(?:['′’:\s]+({_DECIMAL}))?)?"  # noqa: RUF001
    rf"[°º˚'′’\"″”\s]*{_SIDE}",  # noqa: RUF001
    re.ASCII,
)


def parse_latitude(text: str) -> float:
    """Return degrees north."""
    degrees = parse_angle(text, "latitude", "NS")
    if not abs(degrees) <= 90:
        guess = "is it in metres" if abs(degrees) > 1000 else "is it swapped with the longitude"
        raise ValueError(f"the latitude {text.strip()} is not from -90 to 90; {guess}?")
    return degrees


def parse_longitude(text: str) -> float:
    """Return degrees east, from -180 to 180. Those from 180 to 360 are western."""
    degrees = parse_angle(text, "longitude", "EW")
    if not abs(degrees) <= 360:
        guess = "; is it in metres?" if abs(degrees) > 1000 else ""
        raise ValueError(f"the longitude {text.strip()} is not from -360 to 360{guess}")
    return wrap_longitude(degrees)


def wrap_longitude(degrees: float) -> float:
    """Return a longitude from -360 to 360 as one from -180 to 180."""
    if abs(degrees) <= 180:
        return degrees
    # Rounding makes 289.9 exactly what -70.1 is.
    return round(degrees - 360 if degrees > 0 else degrees + 360, 12)


def parse_angle(text: str, noun: str, sides: str) -> float:
    """Return signed degrees. `sides` are the initials of the hemispheres, the positive first."""
    plain = plain_digits(text).strip().upper().replace(",", ".").replace("\xa0", " ")
    if _PLAIN.fullmatch(plain):
        return float(plain)
    match = _ANGLE.fullmatch(plain)
    if not match or (match[1] and match[6]):
        raise ValueError(f"{text!r} is not a {noun}, such as -31.5 or 31.5 {sides[1]}")
    before, sign, *numbers, after = match.groups("")
    side, parts = (before or after)[:1], [part for part in numbers if part]
    if side not in sides:
        raise ValueError(f"{text!r} is not a {noun}; are latitude and longitude swapped?")
    if side and sign:
        raise ValueError(f"the {noun} {text!r} has both a sign and a hemisphere; keep one")
    if "." in "".join(parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        raise ValueError(f"the {noun} {text!r} is not in degrees, minutes and seconds")
    if len(parts) == 1 and re.search(r"['′’\"″”]", plain):  # noqa: RUF001
        raise ValueError(f"the {noun} {text!r} has minutes or seconds, but no degrees")
    degrees = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -degrees if sign == "-" or side == sides[1] else degrees
