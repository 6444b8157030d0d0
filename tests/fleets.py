"""Made-up satellites in the forms in which the catalogues publish real ones."""

import json
from datetime import UTC, datetime

from sgp4.api import Satrec
from sgp4.exporter import export_omm
from sgp4.io import fix_checksum

START = "2024-03-01"
START_S = datetime(2024, 3, 1, tzinfo=UTC).timestamp()


def tle(
    name,
    number,
    *,
    epoch="24061.00000000",
    tilt=97.4,
    node=140.0,
    eccentricity=0.0012,
    perigee=80.0,
    anomaly=10.0,
    per_day=15.2,
    drag=" 12345-3",
):
    """Return the three lines of a satellite."""
    first = f"1 {number:0>5}U 22001A   {epoch}  .00001234  00000+0 {drag} 0  999"
    second = (
        f"2 {number:0>5} {tilt:8.4f} {node:8.4f} {round(eccentricity * 1e7):07} {perigee:8.4f} "
        f"{anomaly:8.4f} {per_day:11.8f} 1234"
    )
    return f"{name:24}\n{fix_checksum(first)}\n{fix_checksum(second)}\n"


POLAR = tle("POLAR-1", 70001)
STATION = tle("STATION [A]", 70002, epoch="24060.71234567", tilt=51.64, per_day=15.5, node=3.5)
MOLNIYA = tle("MOLNIYA", 70003, tilt=63.4, eccentricity=0.72, perigee=270, per_day=2.006)
# It hangs over 19° W.
GEO = tle("GEO", 70004, tilt=0.05, eccentricity=0.0002, perigee=0, anomaly=0, per_day=1.0027)
FALLING = tle("FALLING", 70005, per_day=16.1, drag=" 20000-2")
PAIR = POLAR + STATION

_METADATA = ["CENTER_NAME", "REF_FRAME", "TIME_SYSTEM", "MEAN_ELEMENT_THEORY"]


def messages(text, **changes):
    """Return the sgp4 library's OMM keywords for TLEs. The changes are to the first."""
    lines = text.splitlines()
    found = [
        export_omm(Satrec.twoline2rv(*lines[k + 1 : k + 3]), lines[k].strip())
        for k in range(0, len(lines), 3)
    ]
    return [found[0] | changes, *found[1:]]


def kvn(found):
    def line(keyword, value):
        unit = {"INCLINATION": " [deg]", "MEAN_MOTION": " [rev/day]"}.get(keyword, "")
        return f"{keyword:19} = {value}{unit}\n"

    head = "CCSDS_OMM_VERS = 2.0\nCOMMENT made up, a = b\nCREATION_DATE  =\nORIGINATOR     =\n\n"
    return "\n".join(head + "".join(line(*pair) for pair in one.items()) for one in found)


def xml(found):
    def message(one):
        tags = [f"<{keyword}>{value}</{keyword}>" for keyword, value in one.items()]
        sections = map("".join, (tags[:6], tags[6:13], tags[13:]))
        return (
            '<omm id="CCSDS_OMM_VERS" version="2.0"><header><CREATION_DATE/><ORIGINATOR/></header>'
            "<body><segment><metadata>{}</metadata><data><meanElements>{}</meanElements>"
            "<tleParameters>{}</tleParameters></data></segment></body></omm>\n"
        ).format(*sections)

    head = '<?xml version="1.0" encoding="UTF-8"?>\n<ndm xmlns="urn:ccsds:schema:ndmxml">\n'
    return head + "".join(map(message, found)) + "</ndm>\n"


def celestrak_json(found):
    return json.dumps([{k: v for k, v in one.items() if k not in _METADATA} for one in found])


def space_track_json(found):
    return json.dumps([{"DECAY_DATE": None} | {k: str(v) for k, v in o.items()} for o in found])


def celestrak_csv(found):
    rows = json.loads(celestrak_json(found))
    lines = [rows[0], *(map(str, row.values()) for row in rows)]
    return "".join(",".join(cells).replace(",0.", ",.") + "\n" for cells in lines)


def space_track_csv(found):
    rows = [",".join(f'"{value}"' for value in one.values()) for one in found]
    return "\n".join([",".join(found[0]), *rows, ""])


def saved(folder, text, name="fleet.txt"):
    """Write a file whose name does not tell its kind."""
    (path := folder / name).write_text(text, encoding="utf-8")
    return path


def seconds(text):
    """Return a time of a table as seconds from 1970."""
    return datetime.fromisoformat(text).timestamp()
