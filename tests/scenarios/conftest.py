"""One small shop, written by hand as a dictionary, as CSV files and as a workbook."""

import csv
import zipfile

import openpyxl
import pytest

from repair_gym import InputError
from repair_gym.scenarios import Scenario
from repair_gym.scenarios.files import read_scenario

TABLES = {
    "trades": "name,capacity,probability,min_duration,max_duration\nairframe,6,0.25,4,1200\n",
    "aircraft": (
        "name,type,failure_rate,lands_at\n007,fighter,0.125,\nNA,fighter,0.3,\nno,tanker,0.2,3\n"
    ),
    "waves": "start,end,fighter,tanker\n20,24,2,1\n2000,2004,2,\n",
    "repairs": "aircraft,trade,duration,crew,started\n007,airframe,5,3,\nNA,airframe,2,4,yes\n",
    "checks": "pre_flight_factor,wear_percent\n2,7\n",
}


@pytest.fixture
def content():
    return {
        "name": "shop",
        "trades": [
            {
                "name": "airframe",
                "capacity": 6,
                "probability": 0.25,
                "min_duration": 4,
                "max_duration": 1200,
            }
        ],
        "aircraft": [
            {"name": "007", "type": "fighter", "failure_rate": 0.125},
            {"name": "NA", "type": "fighter", "failure_rate": 0.3},
            {"name": "no", "type": "tanker", "failure_rate": 0.2, "lands_at": 3},
        ],
        "waves": [
            {"start": 20, "end": 24, "needs": {"fighter": 2, "tanker": 1}},
            {"start": 2000, "end": 2004, "needs": {"fighter": 2}},
        ],
        "repairs": [
            {"aircraft": "007", "trade": "airframe", "duration": 5, "crew": 3},
            {"aircraft": "NA", "trade": "airframe", "duration": 2, "crew": 4, "started": True},
        ],
        "checks": {"pre_flight_factor": 2, "wear_percent": 7},
    }


@pytest.fixture
def shop(content):
    return Scenario(**content)


@pytest.fixture
def tables():
    return dict(TABLES)


@pytest.fixture
def folder(tmp_path):
    """Write the shop as CSV files, with some tables replaced or, by None, left out."""

    def write(encoding="utf-8", **replaced):
        path = tmp_path / "shop"
        path.mkdir(exist_ok=True)
        for table, text in (TABLES | replaced).items():
            if text is not None:
                (path / f"{table}.csv").write_bytes(text.encode(encoding))
        return path

    return write


@pytest.fixture
def book():
    """The shop as an openpyxl workbook, with its numbers as numbers."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for table, text in TABLES.items():
        sheet = workbook.create_sheet(table)
        for row in csv.reader(text.splitlines()):
            sheet.append(
                [float(c) if c[:1].isdigit() and c != "007" else c or None for c in row],
            )
    return workbook


@pytest.fixture
def saved(tmp_path):
    """Save a workbook, perhaps with a piece of one part's XML replaced."""

    def save(workbook, part=None, old="", new=""):
        path = tmp_path / "shop.xlsx"
        workbook.save(path)
        if part:
            with zipfile.ZipFile(path) as archive:
                parts = {name: archive.read(name) for name in archive.namelist()}
            assert old.encode() in parts[part]
            parts[part] = parts[part].replace(old.encode(), new.encode(), 1)
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                for name, xml in parts.items():
                    archive.writestr(name, xml)
        return path

    return save


@pytest.fixture
def refusal():
    """Return the message with which a file is refused."""

    def read(path):
        with pytest.raises(InputError) as raised:
            read_scenario(path)
        return str(raised.value)

    return read
