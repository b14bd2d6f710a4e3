import xml.etree.ElementTree as ET

import matplotlib
import pytest

from repair_gym.figures import style
from repair_gym.registry import AGENTS


@style.styled()
def titled(text):
    figure = style.new_figure(3, 1)
    figure.suptitle(style.plain(text))
    return figure


@pytest.mark.parametrize("name", ["$x^2$", r"$\frac{$", r"a\$b$", "<b>&", "戦闘機"])
def test_a_name_is_drawn_as_it_is_written(name):
    assert name in ET.fromstring(style.figure_bytes(titled(name), "svg")).itertext()


@pytest.mark.parametrize("kind", ["png", "pdf", "svg"])
def test_a_figure_repeats_whatever_the_users_settings_and_leaves_them_alone(kind):
    first = style.figure_bytes(titled("a"), kind)
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "font.size": 30}):
        before = matplotlib.rcParams.copy()
        assert style.figure_bytes(titled("a"), kind) == first
        assert matplotlib.rcParams.copy() == before


def test_built_in_agents_look_different_from_each_other_and_from_things_in_the_shop():
    looks = {(look["color"], look["marker"]) for look in map(style.agent_style, AGENTS)}
    assert len(looks) == len(AGENTS)
    assert not {colour for colour, _ in looks} & {*style.TYPE_COLOURS, style.FAILURE}


def test_a_method_keeps_its_colour_under_every_policy():
    looks = [style.agent_style(f"lbbd:{policy}") for policy in ("P11", "P31", "P33", "P3f")]
    assert len({look["color"] for look in looks}) == 1
    assert len({look["linestyle"] for look in looks}) == 4


def test_long_names_stay_distinct_when_they_are_cut():
    names = ["x" * 30 + middle + "x" * 30 for middle in "ab"]
    assert style.distinct_labels([*names, "short"], 9) == ["xx…xx #1", "xx…xx #2", "short"]
