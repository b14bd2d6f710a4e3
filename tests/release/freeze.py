"""Store small samples of all that users keep, as the installed version writes it.

Usage, at a release: python tests/release/freeze.py

The samples go to a folder beside this file, named after the version, and never change again. Add a
`program.py` there that uses what the release adds; the tests say which names it must mention.
"""

import base64
import contextlib
import csv
import json
import os
import platform
import re
import shutil
import sys
import tempfile
import zipfile
from datetime import date
from importlib.metadata import version
from pathlib import Path

import agent_objects
import digests
import gymnasium
import interface
import minari
import openpyxl
from sb3_contrib import MaskablePPO

import repair_gym
from repair_gym.agents import ShopPolicy, from_sb3
from repair_gym.registry import AGENTS

HERE = Path(__file__).resolve().parent
SCENARIOS = ("shop.yaml", "shop.json", "shop.xlsx", "shop-tables")


def write_scenarios(folder):
    shop = repair_gym.load_scenario(Path(folder, "handwritten.yaml"))
    for name in SCENARIOS:
        repair_gym.save_scenario(shop, Path(folder, name))
    return {"fingerprint": shop.fingerprint(), "fields": shop.model_dump(mode="json")}


def write_typed_workbook(tables, path):
    """Copy CSV files to a workbook in which a date alone is a date cell, as when it is typed."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for table in sorted(Path(tables).iterdir()):
        sheet = workbook.create_sheet(table.stem)
        for row in csv.reader(table.read_text(encoding="utf-8").splitlines()):
            sheet.append([typed(text) for text in row])
    workbook.save(path)


def typed(text):
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return date.fromisoformat(text)
    return int(text) if text.isdigit() else text or None


def write_agents():
    shipped = next(Path(repair_gym.agents.__file__).parent.rglob("imitation/agent.json")).parent
    shutil.copytree(shipped, "agents/ppo")
    for name in digests.TRAINING_RUNS:
        interface.command("train", f"configs/train-{name}.yaml", f"--out=training/{name}")
    envs = repair_gym.make_sb3_vec_env("RepairShopDispatch-v0", 2, scenario=digests.FILE)
    model = MaskablePPO(
        ShopPolicy, envs, n_steps=16, batch_size=16, seed=0, policy_kwargs={"width": 4}
    )
    model.learn(64).save("agents/model.zip")
    return digests.model_digest(MaskablePPO.load("agents/model.zip"))


def write_results():
    interface.command("evaluate", "--config=configs/evaluation.yaml", "--out=results", "--jobs=1")
    for kind in ("static", "dynamic"):
        config = f"--config=configs/{kind}.yaml"
        interface.command("evaluate", config, f"--out=studies/{kind}", "--jobs=1")
    agents = {"rule": "least-work", "model": from_sb3(MaskablePPO.load("agents/model.zip"))}
    repair_gym.evaluate(digests.FILE, agents, episodes=2, out="results-of-objects", progress=False)
    interface.command("replay", digests.FILE, "--agent=fifo", "--seed=5", "--out=replay.json")
    interface.command("replay", digests.WORKING, "--agent=fifo", "--out=replay-working.json")
    interface.command(*digests.GROUP_RUN, "--episodes=2")
    # A folder of version 1 is large, and is still written as the one in 0.2.0 is.
    interface.command(*digests.BENCHMARK_2_RUN)
    for file, shop in digests.PLANS.items():
        interface.command(*digests.PLAN_RUN, shop, f"--out={file}")


def new_digests():
    """Return the digests that no earlier release holds, so that the tests play each only once."""
    earlier = [json.loads(path.read_text("utf-8")) for path in HERE.glob("*/expected.json")]
    sections = {}
    for section, (cases, digest) in digests.SECTIONS.items():
        found = {case: digest(case) for case in cases}
        sections[section] = {
            case: entries
            for case, entries in found.items()
            if not any(old.get(section, {}).get(case) == entries for old in earlier)
        }
    return sections


def write_datasets():
    os.environ["MINARI_DATASETS_PATH"] = str(Path("datasets").resolve())
    for name, environment in digests.DATASETS.items():
        env = minari.DataCollector(gymnasium.make(environment, scenario="toy", reward="expected"))
        env.reset(seed=2)
        env.action_space.seed(2)
        while not env.step(env.action_space.sample())[2]:
            pass
        env.create_dataset(name, algorithm_name="random", description="One episode.")
        env.close()


def drop_if_stored_already(folder):
    """Remove a folder that an earlier release holds byte for byte."""

    def files(root):
        return {p.relative_to(root): p.read_bytes() for p in root.rglob("*") if p.is_file()}

    if any(files(earlier) == files(Path(folder)) for earlier in HERE.glob(f"0.*/{folder}")):
        shutil.rmtree(folder)


def tidy():
    """Drop pictures and pages, which are large and made anew, and what describes the machine."""
    for path in list(Path().rglob("*")):
        if path.suffix in (".png", ".pdf", ".html", ".pyc", ".lock") or path.name == ".lock":
            path.unlink()
        elif "tfevents" in path.name:
            path.rename(path.with_name("events.out.tfevents.0.sample"))
    with zipfile.ZipFile("agents/model.zip") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["system_info.txt"] = re.sub(rb"- OS:.*\n", b"", parts["system_info.txt"])
    with zipfile.ZipFile("agents/model.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def contents(path):
    """Yield a file's bytes, those of its members if it is an archive, and its encoded pickles."""
    yield str(path).encode() + path.read_bytes()
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            for content in map(archive.read, archive.namelist()):
                yield content
                yield from map(base64.b64decode, re.findall(rb'serialized:": "(.*?)"', content))


def refuse_local_paths():
    local = [Path.cwd(), Path.home(), Path(repair_gym.__file__).parent, sys.prefix, sys.base_prefix]
    marks = [str(mark).encode() for mark in (*local, "site-packages", platform.release())]
    for path in filter(Path.is_file, Path().rglob("*")):
        for content in contents(path):
            if found := [mark for mark in marks if mark in content]:
                sys.exit(f"{path} names this machine: {found}")


def write_json(name, sections):
    """Write a line for each entry, so that the file is short and still easy to search."""
    blocks = [
        f"{json.dumps(section)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for section, entries in sections.items()
    ]
    Path(name).write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")


def main():
    target = HERE / repair_gym.__version__
    if (target / "expected.json").exists():
        sys.exit(f"{target} is frozen already.")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(HERE / "inputs", ".", dirs_exist_ok=True)
        expected = {key: write_scenarios(name) for key, name in digests.SCENARIO_FOLDERS.items()}
        write_typed_workbook("dated-packages/handwritten-tables", "dated-packages/handwritten.xlsx")
        expected["later"] = digests.later_digest("dated-packages/handwritten.yaml")
        expected["model"] = write_agents()
        write_results()
        agent_objects.write()
        write_datasets()
        expected |= {
            "versions": {"ortools": version("ortools")},
            "suites": digests.scenario_digest(),
            "revisions": {name: entry.revision for name, entry in AGENTS.items()},
            **new_digests(),
        }
        write_json("expected.json", expected)
        write_json("interface.json", interface.describe())
        tidy()
        drop_if_stored_already("datasets")
        refuse_local_paths()
        shutil.copytree(".", target, dirs_exist_ok=True)
    print(f"Froze {repair_gym.__file__} in {target}.")


if __name__ == "__main__":
    main()
