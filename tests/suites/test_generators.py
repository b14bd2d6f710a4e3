import hashlib
import math
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from repair_gym import InputError, load_scenario, load_scenarios, paper_dynamic, paper_static


def horizon(shop):
    areas = Counter()
    for repair in shop.repairs:
        areas[repair.trade] += repair.duration * repair.crew
    return math.ceil(max(areas.values()) * 12 / 100)


def check_shop(shop):
    fleet, sizes = len(shop.aircraft), Counter(plane.type for plane in shop.aircraft)
    jobs = {repair.aircraft for repair in shop.repairs}
    assert len(sizes) == max(fleet // 5, 1)
    assert len(jobs) == round(0.8 * fleet)
    assert all(0 <= plane.failure_rate <= 0.5 for plane in shop.aircraft)
    for number, trade in enumerate(shop.trades, 1):
        repairs = [repair for repair in shop.repairs if repair.trade == trade.name]
        assert (
            len(repairs) == len(jobs) // 2 if 10 <= fleet <= 30 else len(repairs) >= len(jobs) // 2
        )
        assert all(number <= r.duration <= 10 * number and 1 <= r.crew <= 10 for r in repairs)
    for wave in shop.waves:
        assert 3 <= wave.end - wave.start <= 5
        assert all(1 <= wave.needs[kind] <= size for kind, size in sizes.items())


def gaps(shop):
    return [later.start - earlier.end for earlier, later in pairwise(shop.waves)]


def test_the_static_suite_follows_the_paper():
    shops = load_scenarios("paper-static")
    sizes = Counter((len(shop.aircraft), len(shop.trades), len(shop.waves)) for shop in shops)
    assert sizes == {(n, r, w): 5 for n in range(10, 31) for r in (3, 4) for w in (3, 4)}
    for shop in shops:
        check_shop(shop)
        assert shop.waves[0].start > 0
    assert {horizon(shop) - shop.waves[-1].end for shop in shops} == {0, 1, 2, 3}
    assert {gap for shop in shops for gap in gaps(shop)} == {0, 1, 2, 3}
    rates = [plane.failure_rate for shop in shops for plane in shop.aircraft]
    assert np.mean(rates) == pytest.approx(0.25, abs=0.006)


def test_the_dynamic_suite_follows_the_paper():
    shops = load_scenarios("paper-dynamic")
    assert Counter(len(shop.aircraft) for shop in shops) == dict.fromkeys((10, 15, 20, 25, 30), 5)
    for shop in shops:
        check_shop(shop)
        assert (len(shop.trades), len(shop.waves)) == (4, 30)
        assert horizon(shop) / 3 <= shop.waves[0].start <= horizon(shop) / 2
    assert {gap for shop in shops for gap in gaps(shop)} == set(range(41))


@pytest.mark.parametrize(("aircraft", "trades"), [(1, 1), (4, 4), (9, 2), (300, 1), (1000, 6)])
def test_sizes_beyond_the_papers_are_drawn_too(aircraft, trades):
    check_shop(paper_dynamic(aircraft, trades, seed=1))


@pytest.mark.parametrize(
    ("suite", "digest"),
    [("paper-static", "fe0d02bb6c9bb0fb"), ("paper-dynamic", "e2d19d64bfd84201")],
)
def test_the_suites_are_fixed_for_good(suite, digest):
    content = " ".join(shop.name + shop.fingerprint() for shop in load_scenarios(suite))
    assert hashlib.sha256(content.encode()).hexdigest()[:16] == digest


def test_impossible_requests_are_refused():
    with pytest.raises(InputError, match="do not fit the horizon"):
        paper_static(2, 1, 30)
    with pytest.raises(InputError, match="One scenario is needed here, not 25"):
        load_scenario("paper-dynamic")
