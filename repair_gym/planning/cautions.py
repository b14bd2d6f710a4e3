"""What in a scenario may mislead a forecast, although it is no mistake."""

from collections.abc import Iterator
from itertools import pairwise

from ..model import Scenario
from ..model.defaults import default_durations_warning
from .forecast import FailureRates

_KEYS = ("pre_flight_factor", "post_flight_factor", "wear_percent")


def cautions(scenario: Scenario, failures: FailureRates | None) -> Iterator[str]:
    """Yield a warning for each part of the failure model that the user may not have meant."""
    checks = scenario.checks
    if message := default_durations_warning(scenario):
        yield message
    if not any(plane.failure_rate for plane in scenario.aircraft):
        return
    if unset := [key for key in _KEYS if key not in checks.model_fields_set]:
        values = ", ".join(f"{key}: {getattr(checks, key):g}" for key in unset)
        wear = f" Each flight raises an aircraft's failure rate by {checks.wear_percent:g}%."
        yield (
            f"{scenario.name} leaves its checks to the paper's defaults ({values})."
            + wear * ("wear_percent" in unset)
            + (f" {failures_text(failures)}" if failures else "")
            + " If your fleet differs, set `checks` in the file, or let `repair-gym fit` estimate "
            "them from your log."
        )
    overlap = any(later.start < wave.end for wave, later in pairwise(scenario.waves))
    if overlap and checks.parked and checks.pre_flight_factor:
        yield (
            f"{scenario.name} has waves that take off together or overlap. Each checks every "
            "parked aircraft again, so the more rows a programme is split into, the more failures "
            "it gets. With `parked: false` under `checks`, only aircraft drawn to fly are checked."
        )


def failures_text(failures: FailureRates) -> str:
    """Return the failures to expect, as a sentence."""
    now, at_end = (f"{rate:.{int(rate < 10)}f}" for rate in (failures["now"], failures["at_end"]))
    return f"Expect about {now} failures for each 100 flights now, and {at_end} at the end."
