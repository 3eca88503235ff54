import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from tests.docs import command_reference

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# `.ci/run` does the installing and the making, and the service has tests of its own.
ELSEWHERE = re.compile(r"^(make |python3 -m venv|pip |\. |windkeep serve)")


def shell_lines(page):
    blocks = re.findall(r"```(\w*)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    shell = (text for language, text in blocks if language in {"", "sh", "bash", "console"})
    return "".join(shell).replace("\\\n", " ").splitlines()


def test_the_command_reference_is_that_of_the_code():
    assert command_reference.PAGE.read_text("utf-8") == command_reference.page(), "Run make docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_examples_use_only_commands_and_options_that_exist():
    commands = dict(command_reference.commands(command_reference.command_tree()))
    examples = [line.partition(" #")[0].split() for page in PAGES for line in shell_lines(page)]
    examples = [words for words in examples if words[:1] == ["windkeep"] and len(words) > 1]
    assert len(examples) > 50
    for words in examples:
        path = tuple(words[:3])
        command = commands.get(path) or commands.get(path[:2]) or commands[(*path[:2], "list")]
        known = {name for p in command.params for name in (*p.opts, *p.secondary_opts)}
        assert {w.partition("=")[0] for w in words if w.startswith("--")} <= known, words


@pytest.fixture(scope="module")
def followed(program, tmp_path_factory):
    """The folder in which the tutorial's commands, and then the README's, were typed."""
    folder = tmp_path_factory.mktemp("manual")
    lines = [*shell_lines(ROOT / "docs" / "tutorial.md"), *shell_lines(ROOT / "README.md")]
    script = "\n".join(line for line in lines if not ELSEWHERE.match(line))
    script = script.replace("windkeep demo", "windkeep demo > demo.txt")
    path = f"{Path(program).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {k: v for k, v in os.environ.items() if not k.startswith("WINDKEEP")}
    environment |= {"PATH": path, "WINDKEEP_HOME": str(folder / "home")}
    done = subprocess.run(
        ["bash", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return folder


def test_the_tutorial_and_the_readme_work_as_typed(followed):
    assert "V112/3450" in (followed / "cape-mast.html").read_text("utf-8")
    summary = json.loads((followed / "out" / "summary.json").read_text("utf-8"))
    scores = summary["correction"]["cross_validation"]
    assert scores["corrected"]["rmse"] < scores["reference"]["rmse"]


def test_the_demo_finds_each_planted_fault_by_its_own_check(followed):
    from service.demo.network import FAULTS

    lines = (followed / "demo.txt").read_text("utf-8").splitlines()
    for fault in FAULTS:
        [line] = [line for line in lines if fault.what in line]
        assert fault.check in line.partition(fault.start)[2]
    assert (followed / "windkeep-demo" / "regimes" / "report.html").exists()
