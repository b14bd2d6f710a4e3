"""A column or a table that an earlier version ignored gains a meaning only by the stated format."""

import warnings

import pytest
from typer.testing import CliRunner

from repair_gym import InputError, load_scenario, save_scenario
from repair_gym.cli.app import app

pytestmark = pytest.mark.filterwarnings("ignore::repair_gym.scenarios.InputWarning")
REPAIRS = "aircraft,trade,duration,crew,started,{}\n007,airframe,5,3,,{}\nNA,airframe,2,4,yes,\n"
EQUIPMENT = "name,count\ncrane,1\n"


@pytest.fixture
def stated(folder):
    """Write the shop's CSV files with a format, or with none."""
    return lambda version, **tables: folder(
        **{"repair-gym": version and f"format\n{version}\n"} | tables
    )


@pytest.mark.parametrize("version", [None, 1, 2])
@pytest.mark.parametrize("column", ["due", "Done", "after", "uses", "pin"])
def test_a_column_of_format_3_is_ignored_in_earlier_formats(stated, shop, version, column):
    found = load_scenario(stated(version, repairs=REPAIRS.format(column, 1)))
    assert found == shop
    assert "is ignored. To have it read, state format 3" in found.warnings[0]


def test_format_3_switches_them_on(stated):
    repairs = REPAIRS.format("Due,uses", "9,crane")
    shop = load_scenario(stated(3, repairs=repairs, equipment=EQUIPMENT))
    assert (shop.repairs[0].due, shop.repairs[0].uses, shop.warnings) == (9, {"crane": 1}, ())


def test_the_same_holds_in_a_workbook(book, saved, shop):
    book["repairs"]["F1"], book["repairs"]["F2"] = "done", True
    assert load_scenario(saved(book)) == shop
    book.create_sheet("repair-gym").append(["Format", 3])
    assert load_scenario(saved(book)).repairs == shop.repairs[1:]


def test_the_users_own_equipment_is_neither_read_nor_lost(stated, shop):
    own = "tag,bought\n" + "drill,2019\n" * 500
    path = stated(2, equipment=own, equipments='"')
    assert "state format 3" in load_scenario(path).warnings[0]
    save_scenario(shop, path, overwrite=True)
    with pytest.raises(InputError, match="Rename it"):
        save_scenario(shop.model_copy(update={"bays": 1}), path, overwrite=True)
    assert (load_scenario(path), (path / "equipment.csv").read_text()) == (shop, own)


def test_saving_over_format_3_removes_equipment_that_is_gone(stated, shop):
    path = stated(3, equipment=EQUIPMENT)
    save_scenario(shop, path, overwrite=True)
    assert not (path / "equipment.csv").exists()


def test_a_type_may_be_named_like_a_column_of_format_3(stated, tables):
    named = {key: tables[key].replace("tanker", "days") for key in ("aircraft", "waves")}
    assert load_scenario(stated(2, **named)).waves[0].needs == {"fighter": 2, "days": 1}


def test_format_1_reads_a_later_key_with_a_warning(stated):
    shop = load_scenario(stated(1, repairs=REPAIRS.format("arrives", 2)))
    assert shop.repairs[0].arrives == 2
    assert "'arrives' is read, although format 1 ignored it" in shop.warnings[0]


@pytest.mark.parametrize(
    "tables",
    [
        {"repairs": REPAIRS.format("Arrived", 2)},
        {"repairs": REPAIRS.format("arrives", "on Monday")},
        {"repairs": REPAIRS.format("id,ID", "1,2")},
        {"shift": "person,start,end\nAda,6,14\n"},
        {"shifts": "person,trade\nAda,airframe\n"},
    ],
)
def test_format_1_opens_as_it_did_whatever_else_it_holds(stated, shop, tables):
    found = load_scenario(stated(1, **tables))
    assert found == shop
    assert found.warnings
    with pytest.raises(InputError):
        load_scenario(stated(2, **tables))


def test_format_1_still_has_its_own_mistakes(stated, refusal):
    assert "Unknown trade" in refusal(stated(1, repairs="aircraft,trade,duration,crew\nNA,x,1,1\n"))


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("a,b,,", "row 2, column G (after): No repair of '007' has the id 'b'"),
        ("a,,crane: x,", "row 2, column H (uses): Must be a whole number"),
        ("a,a,b,,", "row 2: Has more cells than the header. Put a list in quotes"),
        (f"a,{'b;' * 10_001},,", "row 2, column G (after): Is past the limit of 20,000"),
    ],
    ids=range(4),
)
def test_a_mistake_in_a_list_is_traced_to_its_cell(stated, refusal, cells, cause):
    repairs = REPAIRS.format("id,after,uses,description", cells)
    assert cause in refusal(stated(3, repairs=repairs, equipment=EQUIPMENT))


@pytest.mark.parametrize("name", ["copy.xlsx", "copy"])
def test_a_list_of_many_links_comes_back_whole(shop, tmp_path, name):
    card = {"aircraft": "NA", "trade": "airframe", "duration": 1, "crew": 1}
    ids = [f"CARD-{n:04}" for n in range(1200)]
    check = shop.model_copy(
        update={"repairs": [card | {"id": n} for n in ids] + [card | {"after": ids}]}
    )
    save_scenario(check, tmp_path / name)
    assert load_scenario(tmp_path / name) == check


@pytest.mark.parametrize("name", ["a.yaml", "a.json", "a.xlsx", "a"])
def test_init_and_save_keep_done_work_and_repeating_waves(tmp_path, name):
    CliRunner().invoke(app, ["init", str(tmp_path / name)])
    with warnings.catch_warnings(action="error"):
        renamed = load_scenario(tmp_path / name).model_copy(update={"name": "b"})
    save_scenario(renamed, tmp_path / "b.yaml")
    text = (tmp_path / "b.yaml").read_text()
    assert text.startswith("format: 3")
    assert (text.count("until:"), text.count("done: true"), text.count("WO-4100")) == (2, 1, 2)


def test_init_states_the_newest_format_for_any_example(tmp_path):
    for name in ("a.yaml", "a"):
        CliRunner().invoke(app, ["init", str(tmp_path / name), "--example", "toy"])
    assert "\nformat: 4" in (tmp_path / "a.yaml").read_text()
    assert (tmp_path / "a" / "repair-gym.csv").read_text().splitlines()[1].startswith("4,")
    assert load_scenario(tmp_path / "a").fingerprint() == load_scenario("toy").fingerprint()
