"""The stub that lets mypy check the names of the simulator's tables and fields."""

from mypy import api
from simulator.stubs import STUB, stub

PROGRAM = """
from repair_gym.simulator.state.row_types import Tables

def read(shop: Tables) -> None:
    shop.trades[0].free + shop.backlogs[0, 0].waiting + shop.head["time"]
    shop.tradez[0].free
    shop.trades[0].fre
    shop.head["tim"]
"""


def test_the_types_of_the_tables_follow_from_their_declaration():
    assert STUB.read_text(encoding="utf-8") == stub(), "Run `make stubs`."


def test_mypy_rejects_a_misspelt_table_or_field(tmp_path):
    (tmp_path / "row_types.pyi").write_text(stub(), encoding="utf-8")
    program = tmp_path / "program.py"
    program.write_text(PROGRAM.replace("repair_gym.simulator.state.", ""), encoding="utf-8")
    arguments = [str(program), str(tmp_path / "row_types.pyi"), "--cache-dir", str(tmp_path)]
    report, _, _ = api.run(arguments)
    assert [line for line in range(1, 9) if f"program.py:{line}: error" in report] == [6, 7, 8]
