"""Writing the paper's MIP to a file, for any other solver."""

import os
import re
import unicodedata
from pathlib import Path

from repair_gym.errors import InputError
from repair_gym.folders import replace_file
from repair_gym.suites import ScenarioSource, load_scenario

from .answers import initial_instance, prefixing_errors
from .backends.model_files import lp_text, mps_text
from .methods import check_rules

_LONGEST_NAME = 32  # A row's name has up to two, and CBC takes 100 characters in an LP file.


def write_mip(
    scenario: ScenarioSource, path: str | os.PathLike[str], *, waves: int | None = None
) -> None:
    """Write the model that the method ``mip`` solves.

    An LP file maximises the flights. An MPS file minimises their negative, because solvers share no
    way to state a maximum in that format. Both keep every digit of each number.

    Parameters
    ----------
    scenario
        Anything that `repair_gym.load_scenario` takes.
    path
        A file that ends in ``.lp`` or ``.mps``. One that exists is replaced.
    waves
        Plan for this many waves at most. By default, for all.

    Raises
    ------
    InputError
        If the shop has a rule that the MIP lacks, or the model would be too large.

    Examples
    --------
    >>> from repair_gym.baselines import write_mip
    >>> write_mip("toy", "toy.lp")  # doctest: +SKIP
    """
    from .backends.named import NamedModel
    from .models.mip import build_mip

    if (suffix := Path(path).suffix.lower()) not in (".lp", ".mps"):
        raise InputError(f"{path}: the name must end in .lp or .mps.")
    shop = load_scenario(scenario)
    observation, problem, _ = initial_instance(shop, waves, "flights")
    aircraft = _plain([plane.name for plane in shop.aircraft])
    model = NamedModel(
        job=[aircraft[index] for index in problem.aircraft],
        trade=_plain([trade.name for trade in shop.trades]),
        type=_plain(list(shop.types)),
        wave=[f"wave{wave + 1}" for wave in range(problem.waves)],
    )
    with prefixing_errors(shop.name):
        check_rules("mip", observation)
        build_mip(problem, model)
    as_text = lp_text if suffix == ".lp" else mps_text
    replace_file(Path(path), as_text(model.exported()))


def _plain(names: list[str]) -> list[str]:
    """Return names in the letters that both formats allow. If two then clash, all get numbers."""
    bare = (re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name)) for name in names)
    plain = [re.sub("[^A-Za-z0-9]", "_", name)[:_LONGEST_NAME] for name in bare]
    if len(set(plain)) == len(plain):
        return plain
    return [f"{name}_{number}" for number, name in enumerate(plain, 1)]
