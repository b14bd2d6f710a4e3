"""Imports go one way, and heavy libraries load only when they are needed."""

import ast
import subprocess
import sys
from importlib.util import resolve_name

import pytest
from shops import ROOT

# A part may import those on earlier lines, and not those on its own line.
LAYERS = [
    {"agent", "errors", "lazy", "progress", "seeds", "terminal"},
    {"folders", "shipped"},
    {"model", "runs"},
    {"scenarios", "simulator"},
    {"suites"},
    {"figures"},
    {"environments", "registry"},
    {"interface"},
    {"evaluation", "baselines"},
    {"agents"},
    {"planning", "studies"},
    {"cli"},
    {"__main__"},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}


def imported_parts(path):
    relative = path.relative_to(ROOT).with_suffix("")
    module = ["repair_gym", *relative.parts[relative.parts[0] == "repair_gym" :]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), ".".join(module[:-1]))
            names = [f"{base}.{alias.name}" for alias in node.names]
        for first, second, *_ in ([*name.split("."), ""] for name in names):
            assert first not in ("agents", "baselines", "configs"), (
                f"{path} would get a user's {first}"
            )
            if first == "repair_gym" and second not in (module[1], "__version__"):
                yield module[1], second


def test_each_part_imports_only_lower_ones():
    paths = [p for top in ("repair_gym", "agents", "baselines") for p in (ROOT / top).rglob("*.py")]
    paths.remove(ROOT / "repair_gym" / "__init__.py")
    imports = {pair for path in paths for pair in imported_parts(path)}
    assert ("environments", "simulator") in imports
    assert [pair for pair in imports if LEVEL[pair[0]] <= LEVEL[pair[1]]] == []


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
