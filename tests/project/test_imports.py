"""Imports go one way, and heavy libraries load only when they are needed."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest
from shops import ROOT

# A part may import those on earlier lines, and not those on its own line.
LAYERS = [
    {"agent", "arrays", "errors", "lazy", "moved", "progress", "seeds", "terminal"},
    {"folders", "shipped"},
    {"jit", "model", "runs"},
    {"scenarios", "simulator"},
    {"suites", "work"},
    {"figures"},
    {"environments", "presentation", "registry"},
    {"playing"},
    {"interface"},
    {"evaluation", "baselines"},
    {"agents"},
    {"benchmarking", "fitting", "planning", "studies"},
    {"precompile"},
    {"cli"},
    {"__main__"},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(["repair_gym", *parts[parts[0] == "repair_gym" :]])


def imported_names(path):
    """Imports inside functions and for type checkers count too."""
    package = module_name(path).rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


@pytest.fixture(scope="module")
def imports():
    """The modules of ours that each one imports. The package's own file only lists public names."""
    paths = [p for top in ("repair_gym", "agents", "baselines") for p in (ROOT / top).rglob("*.py")]
    modules = {module_name(path).removesuffix(".__init__"): path for path in paths}
    del modules["repair_gym"]
    found = {}
    for module, path in modules.items():
        names = list(imported_names(path))
        bare = {name.partition(".")[0] for name in names} & {"agents", "baselines", "configs"}
        assert not bare, f"{path} would get a user's {bare}"
        found[module] = {n if n in modules else n.rpartition(".")[0] for n in names} & set(modules)
    return found


def test_each_part_imports_only_lower_ones(imports):
    pairs = {(a.split(".")[1], b.split(".")[1]) for a, needed in imports.items() for b in needed}
    assert ("environments", "simulator") in pairs
    assert [(a, b) for a, b in pairs if a != b and LEVEL[a] <= LEVEL[b]] == []


# These stand between a shop and an agent, as the environments do.
HOSTS = ("agents.padding", "agents.policies", "agents.sb3", "agents.training")
# These give no way to a shop's state.
STATELESS = (
    "environments.observations.feature_names",
    "environments.observations.graph_names",
    "environments.observations.scaling",
    "simulator.random_numbers",
    "simulator.resource_profiles",
    "simulator.sorting",
)


def test_baselines_and_agents_reach_a_shop_only_through_the_interface(imports):
    pairs = {(a.partition(".")[2], b.partition(".")[2]) for a in imports for b in imports[a]}
    own = {(a, b) for a, b in pairs if a.startswith(("agents", "baselines"))}
    assert "interface" in {b for _, b in own}
    inside = {(a, b) for a, b in own if b.startswith(("environments", "playing", "simulator"))}
    assert [(a, b) for a, b in inside if not (a.startswith(HOSTS) or b.startswith(STATELESS))] == []


def test_no_modules_import_each_other_in_a_circle(imports):
    order = list(TopologicalSorter(imports).static_order())  # Its error names the circle.
    assert order.index("repair_gym.errors") < order.index("repair_gym.cli")


@pytest.mark.parametrize(
    ("program", "absent"),
    [
        ("import repair_gym.cli", "numba ortools torch pandas matplotlib pydantic"),
        (
            "import gymnasium; gymnasium.make('repair_gym:RepairShop-v0').reset()",
            "ortools torch pandas matplotlib openpyxl",
        ),
        ("import repair_gym; repair_gym.make_agent('ppo')", "ortools torch"),
    ],
)
def test_heavy_libraries_stay_unloaded(program, absent):
    check = f"{program}; import sys; print(*sys.modules.keys() & {absent.split()})"
    result = subprocess.run(
        [sys.executable, "-c", check], capture_output=True, text=True, check=True
    )
    assert result.stdout.split() == []


def test_every_public_name_exists():
    import repair_gym

    parts = ("agents", "baselines", "evaluation", "figures", "planning", "scenarios", "studies")
    for module in (repair_gym, *(getattr(repair_gym, part) for part in parts)):
        assert all(getattr(module, name) is not None for name in module.__all__)


def test_only_one_package_imports_numba():
    paths = [p for top in ("repair_gym", "agents", "baselines") for p in (ROOT / top).rglob("*.py")]
    importing = {
        path.parent.relative_to(ROOT).as_posix()
        for path in paths
        if {name.partition(".")[0] for name in imported_names(path)} & {"numba", "llvmlite"}
    }
    assert importing == {"repair_gym/jit"}


def test_only_the_simulator_asks_which_layout_a_shop_has():
    """Elsewhere `has_order_table` may be asked of `Sizes` alone, to choose the keys of a space."""
    paths = [p for top in ("repair_gym", "agents", "baselines") for p in (ROOT / top).rglob("*.py")]
    asks = re.compile(r"(shop|\))\.has_order_table|order_table_only")
    asking = [path for path in paths if asks.search(path.read_text(encoding="utf-8"))]
    found = {module_name(path).split(".")[1] for path in asking}
    assert found == {"simulator", "work"}
