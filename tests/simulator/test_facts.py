"""Each key of a scenario is declared: as the source of a fact, as a name or as a label."""

import pytest
from gymnasium.utils.env_checker import data_equivalence
from scenarios.test_fingerprint import LABELS as LABEL_VALUES
from scenarios.test_fingerprint import RULES as VALUES
from scenarios.test_fingerprint import shop as shop_with
from shops import ROOT

from repair_gym import Scenario
from repair_gym.environments.observations.playback import observe
from repair_gym.model.entities import ROW_TYPES, Checks
from repair_gym.model.facts import FACTS, HIDDEN, LABELS, NAMES, UNROLLED

pytestmark = pytest.mark.filterwarnings("ignore:.*no effect")
SOURCES = sorted({source for fact in FACTS for source in fact.source.split()})


def shop(location=None):
    """A shop that uses every key, with another value for this one."""
    if not location:
        return shop_with()
    table, _, key = location.rpartition(".")
    value = LABEL_VALUES[table][key] if location in LABELS else VALUES[table][key][1]
    return shop_with(table, **{key: value})


def changes(location):
    """Whether a key changes the fingerprint, and whether it changes the observation."""
    usual, other = shop(), shop(location)
    looks_alike = data_equivalence(observe(usual), observe(other), exact=True)
    return usual.fingerprint() != other.fingerprint(), not looks_alike


def test_each_key_is_declared_once():
    tables = ROW_TYPES | {"checks": Checks}
    keys = [f"{table}.{key}" for table, entity in tables.items() for key in entity.model_fields]
    keys += Scenario.model_fields.keys() - tables.keys()
    assert sorted([*SOURCES, *UNROLLED, *NAMES, *LABELS]) == sorted(keys)


def test_no_key_of_a_scenario_is_hidden_from_agents():
    assert {fact.source for fact in FACTS if fact.key is HIDDEN} == {""}


def test_the_manual_describes_each_key_of_an_observation():
    page = (ROOT / "docs" / "repair-shop.md").read_text(encoding="utf-8")
    assert [key for key in observe(shop()) if f"`{key}`" not in page] == []


@pytest.mark.parametrize("location", [*SOURCES, *UNROLLED])
def test_a_facts_source_changes_the_fingerprint_and_the_observation(location):
    assert changes(location) == (True, True)


@pytest.mark.parametrize("location", NAMES)
def test_a_name_changes_the_fingerprint_and_is_observed_only_as_an_index(location):
    assert changes(location) == (True, location.startswith("repairs."))


@pytest.mark.parametrize("location", LABELS)
def test_a_label_changes_neither(location):
    assert changes(location) == (False, False)
