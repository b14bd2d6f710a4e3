import re
import warnings

import pytest

from repair_gym.scenarios import InputWarning
from repair_gym.scenarios.files import read_scenario

pytestmark = pytest.mark.filterwarnings("error::repair_gym.scenarios.InputWarning")


def european(text):
    return text.replace(",", ";").replace(".", ",")


def header(change):
    return lambda text: re.sub(r"^.*", lambda line: change(line[0]), text, count=1)


FORMS = {
    "clean": lambda text: text,
    "semicolons and decimal commas": european,
    "thousands points": lambda text: re.sub(r"\b([12])(\d{3})\b", r"\1.\2", european(text)),
    "thousands spaces": lambda text: re.sub(r"\b([12])(\d{3})\b", "\\1\xa0\\2", european(text)),
    "thousands commas": lambda text: re.sub(r"\b([12])(\d{3})\b", r'"\1,\2"', text),
    "quoted decimal commas": lambda text: re.sub(r"0\.(\d+)", r'"0,\1"', text),
    "tabs": lambda text: text.replace(",", "\t"),
    "sep line": lambda text: "sep=;\n" + european(text),
    "whole numbers with a point": lambda text: re.sub(r",(\d+)(?=[,\n])", r",\1.0", text),
    "percentages": lambda text: text.replace("0.125", "12.5%").replace(",7\n", ",7 %\n"),
    "header in words": header(lambda line: line.replace("_", " ").title().replace(",", " , ")),
    "title": lambda text: 'Fleet; week 3, "draft", start\n\nName:,Kim\n' + text,
    "empty rows": lambda text: text.replace("\n", "\n\n , ,,\n"),
    "offset": lambda text: re.sub(r"(?m)^(?=.)", ",", text),
    "trailing separators": lambda text: text.replace("\n", ",,\r\n"),
    "spaces and quotes": lambda text: re.sub(r"[^,\n]+", r' "\g<0>"', text),
    "dashes for nothing": lambda text: text.replace(",\n", ",-\n"),
    "repeated header": lambda text: text + text.splitlines()[0],
    "protected zeros": lambda text: text.replace("007", '="007"'),
    "code fence": lambda text: f"```csv\n{text}```\n",
    "x for started": lambda text: text.replace("yes", "X"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_shop(folder, tables, shop, form):
    assert read_scenario(folder(**{k: FORMS[form](text) for k, text in tables.items()})) == shop


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_every_unicode_encoding_gives_the_same_shop(folder, shop, encoding):
    assert read_scenario(folder(encoding)) == shop


def test_file_names_may_vary_and_other_files_are_left_alone(folder, shop):
    path = folder(notes='"unclosed', **{"2025 - repairs": "old"})
    (path / "trades.txt").write_bytes(b"Ask Kim")
    (path / "trades.csv").rename(path / "Trades.CSV")
    (path / "waves.csv").rename(path / "WAVES.txt")
    (path / "._aircraft.csv").write_bytes(b"\x00\x05")
    assert read_scenario(path) == shop


@pytest.mark.parametrize("book", ["Fleet 2026 - ", "fleet-2026-"])
def test_files_may_be_named_as_google_sheets_and_libreoffice_export_them(folder, shop, book):
    for path in list(folder(**{"repair-gym": "format,name\n1,north\n"}).iterdir()):
        path.rename(path.with_stem(book + path.stem))
    assert read_scenario(path.parent) == shop.model_copy(update={"name": "north"})


@pytest.mark.parametrize(
    "checks",
    [
        "pre_flight_factor,2\nwear_percent,7\n",
        "Failure model\nkey;value\nPre-flight factor;2\nWear %;7,0\n",
        "key,note,value\npre_flight_factor,doubled,2\nwear_percent,,7\npost_flight_factor,,\n",
    ],
)
def test_checks_may_be_keys_and_values(folder, shop, checks):
    assert read_scenario(folder(checks=checks)) == shop


@pytest.mark.parametrize("checks", ["wear_percent,7\n", "wear_percent\n7\n"])
def test_a_single_check_is_read_in_either_layout(folder, checks):
    assert read_scenario(folder(checks=checks)).checks.wear_percent == 7


@pytest.mark.parametrize("text", [None, "aircraft,trade,duration,crew\n"])
def test_repairs_may_be_absent_or_empty(folder, text):
    assert read_scenario(folder(repairs=text)).repairs == ()


@pytest.mark.parametrize(("table", "effect"), [("repairs", "no work"), ("checks", "defaults")])
def test_a_file_that_an_export_left_blank_is_read_with_a_warning(folder, table, effect):
    without = read_scenario(folder(**{table: None}))
    with pytest.warns(InputWarning, match=f"{table}.csv: Is empty, so .* {effect}"):
        assert read_scenario(folder(**{table: ""})) == without


@pytest.mark.parametrize(
    ("waves", "warning"),
    [
        (
            "start,end,fighter,tanker,Day\n20,24,2,1,Mon\n2000,2004,2\n",
            "column E.*'Day' is ignored",
        ),
        ("start,end,fighter,tanker\n20,24,2,1\n2000,2004,2\nTotal,,4,1\n", "row 4.*totals"),
    ],
)
def test_what_is_ignored_gets_a_warning(folder, shop, waves, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read_scenario(folder(waves=waves)) == shop


def test_a_type_that_has_no_column_gets_a_warning(folder):
    with pytest.warns(InputWarning, match="no column for the type 'tanker'"):
        read_scenario(folder(waves="start,end,fighter\n1,2,1\n"))


def test_a_table_that_may_have_been_meant_gets_a_warning(folder, tables):
    with pytest.warns(InputWarning, match="name it 'repairs'"):
        read_scenario(folder(repairs=None, **{"open repairs today": tables["repairs"]}))


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("aircraft", "lands_at", "land at", "row 1, column D: .*Did you mean 'lands_at'"),
        ("aircraft", "failure_rate", "failure rate (%)", "Did you mean 'failure_rate'"),
        ("aircraft", "lands_at", "Name", "column D: Duplicate column 'name'"),
        ("aircraft", "0.2,3", "0,2,3", "row 4: Has more cells than the header"),
        ("aircraft", "0.2,3", "0,2,", "row 4: Has more cells than the header"),
        ("trades", "probability", "Prob.", "Did you mean 'probability'"),
        ("trades", "min_duration", "capacty", "looks like a second 'capacity'"),
        ("aircraft", "0.3", '"1,300"', "row 3, column C .*may mean 1300 or 1.3"),
        ("aircraft", "NA,", '"NA,', "row 3: Is not valid CSV"),
        ("waves", "tanker", "bomber", "column D: Unknown column 'bomber' holds numbers"),
        ("waves", "tanker", "", "column D: A column without a header holds numbers"),
        ("waves", "20,", "08:30,", r"row 2, column A \(start\): '08:30' is a date"),
        ("waves", "start,end,", "", "Has no header"),
        ("trades", "1200\n", "1200\nengine,2\nTotal,8\n", "row 4: Looks like a row of totals"),
        ("checks", "2,7\n", "2,7\n3,8\n", "row 3: Is a second row"),
        ("checks", ",wear_percent\n2,7", ",2\nwear_percnt,7", "row 2, column A: .*'wear_percent'"),
        ("checks", ",wear_percent\n2,7", ",2\nwear_percent,-1", "row 2, column B .*not -1"),
        ("checks", ",wear_percent\n2,7", ",2,5", "row 1, column B .*second number"),
    ],
)
def test_a_mistake_is_one_line_with_its_place(folder, tables, refusal, table, old, new, message):
    with warnings.catch_warnings(action="ignore"):
        text = refusal(folder(**{table: tables[table].replace(old, new, 1)}))
    assert re.fullmatch(rf".*{table}\.csv.*{message}.*", text)


def test_a_missing_column_is_one_mistake_for_all_rows(folder, refusal):
    message = refusal(folder(repairs="aircraft,trade,crew\n007,airframe,1\nNA,airframe,1\n"))
    assert message.endswith("repairs.csv, row 1: Has no column 'duration'. Add it.")
    assert "\n" not in message


def test_a_point_before_three_digits_is_not_guessed_at(folder, refusal):
    path = folder(waves="start;end;fighter;tanker\n1.000;2000;1;1\n")
    assert "row 2, column A (start): '1.000' is ambiguous: it may mean 1000 or 1." in refusal(path)


def test_missing_misspelt_and_double_tables_are_listed_together(folder, tables, refusal):
    path = folder(waves=None, repairs=None, repair=tables["repairs"])
    (path / "trades.tsv").write_text(tables["trades"], encoding="utf-8")
    message = refusal(path)
    assert "has 3 mistakes" in message
    assert "no CSV file named 'waves'" in message
    assert "Did you mean 'repairs'?" in message
    assert "Both 'trades.csv' and 'trades.tsv'" in message


def test_mistakes_keep_their_rows_below_titles_and_gaps_in_unsorted_waves(folder, refusal):
    path = folder(
        waves="Week 3\n\nstart,end,fighter,tanker\n50,40,1,1\n\n10,12,1,1.5\n",
        repairs="crew,aircraft,trade,duration\n9,007,airframe,1\n1,008,paint,1\n",
    )
    locations = [re.search(r"\w+\.csv[^:]*", line)[0] for line in refusal(path).splitlines()[1:]]
    assert locations == [
        "waves.csv, row 4, column B (end)",
        "waves.csv, row 6, column D (tanker)",
        "repairs.csv, row 2, column A (crew)",
        "repairs.csv, row 3, column B (aircraft)",
        "repairs.csv, row 3, column C (trade)",
    ]
