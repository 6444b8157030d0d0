import csv

import openpyxl
import pytest
from sgp4.api import Satrec
from sgp4.io import fix_checksum

from recon.errors import InputError
from recon.files import satellites
from recon.files.satellites import read_satellites
from tests import fleets
from tests.fleets import PAIR, POLAR, START_S, STATION, messages, saved, tle

WITH_METADATA = [fleets.kvn, fleets.xml, fleets.space_track_json, fleets.space_track_csv]
FORMS = [*WITH_METADATA, fleets.celestrak_json, fleets.celestrak_csv]
pytestmark = pytest.mark.filterwarnings("error")


def read(folder, text):
    return [elements for history in read_satellites(saved(folder, text)) for elements in history]


def assert_same(found, expected):
    assert [one[:2] for one in found] == [one[:2] for one in expected]
    for one, other in zip(found, expected, strict=True):
        assert one.epoch_s == pytest.approx(other.epoch_s, abs=1e-4)
        assert one[3:] == pytest.approx(other[3:], rel=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        STATION,
        fleets.MOLNIYA,
        tle("NEGATIVE DRAG", "T0123", drag="-11606-4", epoch="57277.80000000"),
        tle("NO DRAG", "    5", drag=" 00000+0", epoch="56366.50000000", tilt=0, node=0),
    ],
)
def test_a_tle_flies_as_when_the_sgp4_library_reads_it(tmp_path, text):
    [elements] = read(tmp_path, text)
    theirs = Satrec.twoline2rv(*text.splitlines()[1:])
    assert elements.norad_id == theirs.satnum
    date = theirs.jdsatepoch + 10, theirs.jdsatepochF
    assert elements.model().sgp4(*date)[1] == pytest.approx(theirs.sgp4(*date)[1], abs=0.001)


@pytest.mark.parametrize(
    "text",
    [
        f"0 {POLAR}0 {STATION}",
        f"# Our fleet\n\n{POLAR}\n\n{STATION}".replace("\n", "  \r\n"),
        PAIR.replace(" ", "\xa0").rstrip(),
        "\ufeff" + PAIR + PAIR,
    ],
)
def test_a_tle_file_reads_the_same_however_it_was_saved(tmp_path, text):
    assert read(tmp_path, text) == read(tmp_path, PAIR)


def test_without_names_satellites_go_by_number(tmp_path):
    text = "\n".join(line for line in PAIR.splitlines() if len(line) == 69)
    assert [one.name for one in read(tmp_path, text + "\n" + tle("1KUNS 2", 7))] == [
        "70001",
        "70002",
        "1KUNS 2",
    ]


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_omm_gives_the_elements_of_the_tle(tmp_path, form):
    assert_same(read(tmp_path, form(messages(PAIR))), read(tmp_path, PAIR))


def test_a_workbook_of_messages_is_read_and_one_of_designs_is_not(tmp_path):
    def workbook(text):
        book = openpyxl.Workbook()
        for cells in csv.reader(text.splitlines()):
            book.active.append(cells)
        book.save(tmp_path / "book.xlsx")
        return read_satellites(tmp_path / "book.xlsx")

    found = workbook(fleets.celestrak_csv(messages(PAIR)))
    assert_same([one for [one] in found], read(tmp_path, PAIR))
    assert workbook("altitude_km,planes\n500,3\n") is None


def test_an_omm_may_have_a_day_of_the_year_and_nine_digits(tmp_path):
    text = fleets.kvn(messages(POLAR, EPOCH="2024-061T06:00:00", NORAD_CAT_ID=799500001))
    [elements] = read(tmp_path, text)
    assert (elements.epoch_s, elements.norad_id) == (START_S + 6 * 3600, 799500001)


@pytest.mark.parametrize("form", WITH_METADATA)
@pytest.mark.parametrize(
    ("keyword", "value", "cause"),
    [
        ("CENTER_NAME", "MARS", "CENTER_NAME is MARS"),
        ("REF_FRAME", "EME2000", "REF_FRAME is EME2000"),
        ("TIME_SYSTEM", "TAI", "TIME_SYSTEM is TAI"),
        ("MEAN_ELEMENT_THEORY", "DSST", "MEAN_ELEMENT_THEORY is DSST"),
        ("EPHEMERIS_TYPE", 4, "SGP4-XP"),
        ("ECCENTRICITY", 1.2, "ECCENTRICITY = 1.2"),
    ],
)
def test_elements_that_are_not_for_sgp4_are_named(tmp_path, form, keyword, value, cause):
    with pytest.warns(UserWarning, match=f"1 of 2 are left out.\n  POLAR-1 .*{cause}"):
        [kept] = read(tmp_path, form(messages(PAIR, **{keyword: value})))
    assert kept.norad_id == 70002
    with pytest.raises(InputError, match=f"no satellite can be used.\n  POLAR-1 .*{cause}"):
        read(tmp_path, form(messages(POLAR, **{keyword: value})))


@pytest.mark.parametrize("form", WITH_METADATA)
@pytest.mark.parametrize(
    "metadata",
    [
        *({"MEAN_ELEMENT_THEORY": theory} for theory in ("TLE", "tle", "SGP4/SDP4", "SGP/SGP4")),
        {"REF_FRAME": "TEME of date"},
    ],
)
def test_other_names_for_sgp4_and_its_frame_give_the_same_elements(tmp_path, form, metadata):
    assert_same(read(tmp_path, form(messages(POLAR, **metadata))), read(tmp_path, POLAR))


NAME, FIRST, SECOND = POLAR.splitlines()
KVN, XML = fleets.kvn(messages(POLAR)), fleets.xml(messages(POLAR))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (POLAR.replace("97.4", "97.5"), "line 3: the checksum is"),
        (POLAR.replace("  97.4", " 97.4"), "line 3: 68 characters"),
        (POLAR[:-20], "line 3: 50 characters"),
        (POLAR.replace("97.4000", "97.4O00"), "line 3: columns 8-16 hold .* not an inclination"),
        (f"{NAME}\n{FIRST}\n{STATION}", "line 2: line 1 .* without its line 2"),
        (f"{SECOND}\n{FIRST}", "line 1: line 2 .* without its line 1"),
        (f"{FIRST}\n{STATION.splitlines()[2]}", "satellite 70002, but line 1 is of 70001"),
        (tle("A", 1, epoch="23400.00000000"), "2023 has no day 400"),
        (f"{fix_checksum(FIRST.replace(' 0  999', ' 4  999'))}\n{SECOND}", "SGP4-XP"),
        (KVN.replace("[deg]", "[rad]"), "INCLINATION is in rad"),
        (KVN.replace("REF_FRAME", "FRAME"), "REF_FRAME is missing"),
        (KVN.replace("BSTAR", "BTERM"), "bstar is missing"),
        (KVN + "INCLINATION = 3\n", "INCLINATION is given twice"),
        (KVN.replace("OMM_VERS", "OPM_VERS"), "starts with CCSDS_OMM_VERS"),
        (KVN.replace("2024-03-01", "2024-02-30"), "EPOCH: .* is not a date"),
        (XML.replace("<INCLINATION>", '<INCLINATION units="rad">'), "INCLINATION is in rad"),
        (XML[:-30], "not valid XML"),
        ("<!doctype html><html>Forbidden</html>", "web page"),
        ("<ndm/>", "no element sets"),
        ("[]", "no element sets"),
        ('{"error": "You must be logged in"}', "not an OMM"),
        (fleets.celestrak_json(messages(POLAR))[:-9], "not valid JSON"),
    ],
    ids=lambda value: "" if "\n" in value or len(value) > 60 else value,
)
def test_a_damaged_file_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"(?s)fleet.txt.*{cause}"):
        read(tmp_path, text)


def test_a_name_without_elements_is_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match="line 4 is skipped.*LOST"):
        assert len(read(tmp_path, f"{POLAR}LOST\n{STATION}")) == 2


def test_epochs_of_one_satellite_make_one_history(tmp_path):
    later = tle("POLAR-1", 70001, epoch="24063.00000000")
    histories = read_satellites(saved(tmp_path, later + STATION + POLAR))
    assert [len(history) for history in histories] == [2, 1]
    assert [one.epoch_s - START_S for one in histories[0]] == [0, 2 * 86400]


def test_one_number_is_one_satellite_under_its_newest_name(tmp_path):
    named = tle("KESTREL-1", 70001, epoch="24063.00000000")
    nameless = tle("", 70001, epoch="24064.00000000")
    with pytest.warns(UserWarning, match=r"KESTREL-1 \(70001\) was OBJECT C$"):
        [history] = read_satellites(saved(tmp_path, named + tle("OBJECT C", 70001) + nameless))
    assert [one.name for one in history] == ["KESTREL-1"] * 3
    with pytest.warns(UserWarning, match="one satellite"):
        [[same]] = read_satellites(saved(tmp_path, tle("OLD", 70001) + tle("NEW", 70001)))
    assert same.name == "NEW"


@pytest.mark.parametrize(("number", "epoch"), [(99999, "24061.50000000"), (7, "24061.00000000")])
def test_a_placeholder_or_two_orbits_at_one_epoch_are_two_satellites(tmp_path, number, epoch):
    with pytest.warns(UserWarning, match="kept apart"):
        assert len(read(tmp_path, tle("A", number) + tle("B", number, epoch=epoch, node=9))) == 2


def test_satellites_that_share_a_number_are_not_lost_silently(tmp_path):
    with pytest.warns(UserWarning, match="A, B share the number 99999"):
        assert len(read(tmp_path, tle("A", 99999) + tle("B", 99999, node=9))) == 2
    with pytest.warns(UserWarning, match="same epoch, and the last is used"):
        [kept] = read(tmp_path, tle("A", 99999) + tle("A", 99999, node=9))
    assert kept.raan_deg == 9


@pytest.mark.parametrize("form", [None, *FORMS])
def test_too_many_sets_are_refused(tmp_path, monkeypatch, form):
    monkeypatch.setattr(satellites, "MAX_ELEMENT_SETS", 3)
    with pytest.raises(InputError, match="element sets; the limit is 3"):
        read(tmp_path, form(messages(PAIR * 2)) if form else PAIR * 2)


@pytest.mark.parametrize(
    "text", ["altitude_km planes raan_extent\n1 2 0.123456\n", "[search]\nseed = 1\n", ""]
)
def test_other_files_are_not_taken_for_elements(tmp_path, text):
    assert read_satellites(saved(tmp_path, text)) is None


def test_an_epoch_that_a_spreadsheet_cut_short_is_pointed_out(tmp_path):
    header = "EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER"
    text = f"{header},MEAN_ANOMALY,BSTAR\n2023-04-19 19:08,15.1,0.001,97,10,20,30,0\n"
    with pytest.warns(UserWarning, match="2023-04-19 19:08 has no seconds"):
        read(tmp_path, text)
