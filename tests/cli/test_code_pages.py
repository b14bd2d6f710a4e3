"""Output in an encoding that lacks some characters, such as that of a Windows console."""

import io
import os
import sys

from shops import command

from repair_gym.terminal import format_table


def test_a_table_has_plain_substitutes_and_stays_aligned(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp437"))
    table = format_table(["name", "ρ"], [["São José…", "–"], ["Ж", "−1"]])
    assert table.splitlines() == [
        "name         rho",
        "-----------  ---",
        "Sao José...    -",
        r"\u0416        -1",
    ]


def test_a_table_keeps_every_character_in_utf_8(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="utf-8"))
    assert format_table(["ρ"], [["–"]]) == "ρ\n-\n–"


def test_a_command_substitutes_outside_its_tables_too():
    ended = command("solve", "‘no–such’", env=os.environ | {"PYTHONIOENCODING": "cp437"})
    assert ended.returncode == 2
    assert "'no-such'" in ended.stderr
