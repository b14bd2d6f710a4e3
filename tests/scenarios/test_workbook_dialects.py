"""Workbooks as programs other than openpyxl write them."""

import re
import zipfile
from datetime import datetime, time

import pytest

from repair_gym.scenarios.files import read_scenario

pytestmark = pytest.mark.filterwarnings("error::repair_gym.scenarios.InputWarning")
WAVES = "xl/worksheets/sheet3.xml"
OLD = "http://schemas.openxmlformats.org"


def strict(name, xml):
    xml = xml.replace(f"{OLD}/spreadsheetml/2006", "http://purl.oclc.org/ooxml/spreadsheetml")
    return name, xml.replace(
        f"{OLD}/officeDocument/2006", "http://purl.oclc.org/ooxml/officeDocument"
    )


def prefixed(name, xml):
    return name, re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


DIALECTS = {
    "strict": strict,
    "prefixed": prefixed,
    "other case": lambda name, xml: (name.upper(), xml),
    "backslashes": lambda name, xml: (name.replace("/", "\\"), xml),
    "relative links": lambda name, xml: (name, xml.replace('Target="/xl/', 'Target="../xl/')),
    "spaces": lambda name, xml: (name.replace("sheet3", "a b"), xml.replace("sheet3", "a%20b")),
    "no styles": lambda name, xml: (name.replace("styles", "unused"), xml),
    "indented": lambda name, xml: (name, xml.replace("><", ">\n  <")),
    "no positions": lambda name, xml: (name, re.sub(r' r="[A-Z]*\d+"', "", xml)),
    "UTF-16": lambda name, xml: (name, re.sub(r"<\?xml.*?>", "", xml).encode("utf-16")),
}


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = [change(name, archive.read(name).decode()) for name in archive.namelist()]
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in parts:
            archive.writestr(name, xml)
    return path


@pytest.mark.parametrize("dialect", DIALECTS)
def test_each_dialect_gives_the_same_shop(book, saved, shop, dialect):
    assert read_scenario(rewrite(saved(book), DIALECTS[dialect])) == shop


def test_shared_texts_may_have_runs_escapes_and_a_pronunciation(book, saved):
    texts = "<sst><si><t/></si><si><r><t>a_x000D_</t></r><r><t>_x005F_x0041__xD83D__xDE81_</t></r>"
    texts += "<rPh><t>sound</t></rPh></si></sst>"

    def share(name, xml):
        if "theme1" in name:
            return "xl/texts.xml", texts
        xml = re.sub(r'/theme" Target="[^"]*', '/sharedStrings" Target="texts.xml', xml)
        return name, xml.replace('t="inlineStr"><is><t>no</t></is>', 't="s"><v>1</v>')

    assert read_scenario(rewrite(saved(book), share)).aircraft[2].name == "a _x0041_🚁"


def test_dates_may_be_stored_as_iso_text(book, saved):
    book.iso_dates = True
    book["waves"].delete_rows(3)
    book["aircraft"]["D4"] = None
    book.create_sheet("repair-gym").append(["now", datetime(2027, 3, 1, 6)])
    book["waves"]["A2"], book["waves"]["B2"] = datetime(2027, 3, 1, 9), time(10, 30)
    wave = read_scenario(saved(book, WAVES, 't="d"', 't="d"')).waves[0]
    assert (wave.start, wave.end) == (180, 270)


def test_empty_checkboxes_below_the_data_are_empty_rows(book, saved, folder, tables, shop):
    for row in range(4, 400):
        book["repairs"].cell(row, 5, False)
    assert read_scenario(saved(book)) == shop
    assert read_scenario(folder(repairs=tables["repairs"] + ",,,,FALSE\n,,,,no\n")) == shop


def test_a_ticked_box_without_a_repair_is_a_mistake(book, saved, refusal):
    book["repairs"]["E9"] = True
    assert "row 9, column A (aircraft): Is missing" in refusal(saved(book))


def test_a_percentage_does_not_settle_a_decimal_mark(book, saved, refusal):
    book["aircraft"]["C2"].number_format = "0.0%"
    book["aircraft"]["D4"] = "1.000"
    assert "'1.000' is ambiguous" in refusal(saved(book))
