from hypothesis import given, settings
from hypothesis import strategies as st

from repair_gym.figures.resource_panels import Span, stack

spans = st.lists(
    st.builds(
        lambda start, duration, crew: Span(start, start + duration, crew),
        st.integers(0, 12),
        st.integers(1, 6),
        st.integers(1, 4),
    ),
    min_size=1,
    max_size=14,
)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(spans, st.integers(1, 12))
def test_lanes_are_never_shared_and_pass_the_capacity_only_if_the_repairs_do(spans, capacity):
    peak = max(sum(s.crew for s in spans if s.start <= time < s.end) for time in range(20))
    for limit in (capacity, peak):
        cells = []
        for span, runs in zip(spans, stack(spans, limit), strict=True):
            lanes = [lane for run in runs for lane in run]
            assert len(lanes) == span.crew
            assert 0 <= min(lanes) <= max(lanes) < max(limit, peak)
            cells += [(time, lane) for time in range(span.start, span.end) for lane in lanes]
        assert len(cells) == len(set(cells))


@settings(derandomize=True, deadline=None, max_examples=50)
@given(spans, st.integers(0, 12))
def test_later_repairs_do_not_move_earlier_ones(spans, now):
    spans.sort()
    earlier = [span for span in spans if span.start <= now]
    assert stack(spans, 8)[: len(earlier)] == stack(earlier, 8)


def test_a_crew_is_split_round_a_repair_in_the_middle_lane():
    three_then_two = [Span(0, 5, 1), Span(0, 5, 1), Span(1, 9, 1), Span(5, 8, 2)]
    *_, middle, split = stack(three_then_two, 3)
    assert middle == [range(1, 2)]
    assert sorted(run.start for run in split) == [0, 2]
