"""A large table of numbers is parsed at once, and must mean what it would if it were small."""

from contextlib import suppress
from random import Random

import pytest

from solver_core.errors import InputError
from solver_core.inputs.formats import delimited, plain_numbers
from solver_core.inputs.tables.findings import Findings
from solver_core.inputs.tables.ids import read_labels
from solver_core.inputs.tables.numbers import read_numbers
from solver_core.inputs.trips.rows import read_trip_rows
from solver_core.settings import Settings

MARKS = ("auto", "point", "comma")
USUAL_CELLS = [
    ["3", "17", "250"],
    ["3", "1.234", "12.500"],
    ["1.234", "999.999"],
    ["0.234", "1.234"],
    ["2.5", "0.50", "7", "1234.567"],
    ["1.000", "2.000"],
    ["1.0", "2.0"],
    ["1.234e2", "5"],
]
ODD_CELLS = [
    *("1.234", "+1.234", "01.234", "1.234e-1", "1.5", "1.", ".5", "-0", "007", "7.10", "1E2", " 4"),
    *("4\t", "1_0", "0x1F", "nan", "inf", "1e999", "", "-", '"1,5"', "1 234", "\uff17", "1,1"),
]
HEADERS = [
    "origin,destination,trips",
    '"origin", "destination","trips"',
    "origin,destination,trips\t",
    "origin,destination\xa0,trips",
    "# origin,destination,trips",
    '"origin,destination",trips',
    'origin,destination,"trips, cars"',
    "origin,destination,",
    "origin,destination,trips\n-,-,veh/h",
    "Trips of 2030\norigin,destination,trips",
    "\norigin,destination,trips",
    "von,nach,fahrten",
]
ZONES = 6


def random_table(random):
    usual = random.choice(USUAL_CELLS)
    zone = random.choice(["{}", "{}", "{}.0", "{}.000"]).format
    zones = [zone(number) for number in range(1, ZONES + 1)]
    shape = random.choice(["list", "labelled", "bare"])
    if shape == "list":
        rows = [[start, end, random.choice(usual)] for start in zones for end in zones]
        rows.insert(0, [random.choice([HEADERS[0], random.choice(HEADERS)])])
    elif shape == "labelled":
        rows = [[start, *random.choices(usual, k=ZONES)] for start in zones]
        rows.insert(0, [random.choice(["zone", "", "0", "destination"]), *zones])
    else:
        first = random.sample(["1", "20", "3", "4.5", "0", "6", "7.125", "8"], ZONES)
        rows = [first, *(random.choices(usual, k=ZONES) for _ in zones[1:])]
    if random.random() < 0.5:
        row = random.choice(rows[shape == "list" :])
        row[random.randrange(len(row))] = random.choice(ODD_CELLS)
    return "\n".join(map(",".join, rows)) + random.choice(["", "\n", "\n\n"])


def parsed(monkeypatch, text, in_bulk):
    """Parse the text as a small file, or as a large one with many pieces."""
    with monkeypatch.context() as patch:
        if in_bulk:
            patch.setattr(delimited, "LARGE", len(text) - 1)
            patch.setattr(plain_numbers, "PIECE", 40)
        return delimited.parse_delimited("trips.csv", text)


def meaning(monkeypatch, text, in_bulk, decimal):
    """The trips with all that the user is told of them, or that they are refused."""
    findings = Findings()
    try:
        table = parsed(monkeypatch, text, in_bulk)
        rows = read_trip_rows(table, Settings(decimal=decimal), findings)
        findings.raise_errors()
    except InputError:
        return "refused"
    pairs = zip(rows.origin.texts, rows.destination.texts, rows.trips, table.row_numbers[rows.row])
    return list(pairs), findings.warnings, findings.assumptions


@pytest.mark.parametrize("seed", range(2))
def test_a_large_trip_table_means_what_a_small_one_does(monkeypatch, seed):
    random = Random(seed)
    taken = 0
    for _ in range(150):
        text = random_table(random)
        for decimal in MARKS:
            small = meaning(monkeypatch, text, False, decimal)
            assert meaning(monkeypatch, text, True, decimal) == small, (text, decimal)
        with suppress(InputError):
            taken += not parsed(monkeypatch, text, in_bulk=True).tags
    assert taken > 10, "Too few were parsed at once."


def test_a_point_marks_thousands_in_a_large_table_if_the_decimal_mark_is_a_comma():
    text = "origin,destination,trips\n" + "1,2,30\n" * 150_000 + "2,1,1.234\n"
    table = delimited.parse_delimited("trips.csv", text)
    assert read_numbers(table, "trips", "comma", Findings()).values[-1] == 1234
    findings = Findings()
    assert read_numbers(table, "trips", "auto", findings).values[-1] == 1.234
    assert [problem.code for problem in findings.problems] == ["unclear-decimal-mark"]


def test_decimal_points_that_belie_the_setting_are_refused_only_where_they_are_read(monkeypatch):
    text = "origin,destination,trips,share\n" + "1,2,30,0.5\n" * 9
    table = parsed(monkeypatch, text, in_bulk=True)
    assert read_numbers(table, "trips", "comma", Findings()).values[0] == 30
    with pytest.raises(InputError, match='"share" have decimal points'):
        read_numbers(table, "share", "comma", Findings())


@pytest.mark.parametrize("width", [3, 150])
@pytest.mark.parametrize("name", ["link_id", "ref"])
@pytest.mark.parametrize("ids", [["7", "007"], ["7.1", "7.10"]])
def test_an_id_keeps_its_spelling_in_any_column_of_any_width(monkeypatch, width, name, ids):
    header = [*(f"field {at}" for at in range(width)), name]
    rows = [",".join(["900"] * width + [each]) for each in ids * 3]
    table = parsed(monkeypatch, "\n".join([",".join(header), *rows]), in_bulk=True)
    assert read_labels(table.columns[name]).texts.tolist() == ids * 3
