import re
import shlex
import shutil
import subprocess
import sys

import pytest
from helpers import cli

from gpu_cvrp.cli import commands
from gpu_cvrp.engine.settings import PAPER_CROSSOVERS, ROUTE_CROSSOVERS


def test_help_imports_nothing_heavy():
    script = "import sys, gpu_cvrp.cli; print({'numpy', 'numba', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def sections_of(command):
    parts = re.split(r"(?m)^(\w[\w ]*):\n", cli(command, "--help").out)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def test_the_flags_are_grouped_and_the_crossovers_spelt_out():
    sections = sections_of("run")
    assert "--time-limit" in sections["When to stop"]
    assert "--capacity" in sections["The problem"]
    assert re.findall(r"--\w+", sections["Other"]) == ["--help"]
    named = re.findall(r"(?m)^  (\w+)  +\w+ \w+", sections["Crossovers"])
    assert named == [*PAPER_CROSSOVERS, *ROUTE_CROSSOVERS]


@pytest.mark.parametrize("command", ["run", "study"])
def test_help_ends_with_examples_that_parse(command):
    title, examples = sections_of(command).popitem()
    assert title == "Examples"
    for line in examples.splitlines():
        context = commands.commands[command].make_context(command, shlex.split(line)[2:])
        assert any(context.params.values())


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("run --time-l", "--time-limit"),
        ("run villa", "villages-60"),
        ("run x --crossover mh", "mhx"),
    ],
)
def test_bash_completes_as_the_manual_says(here, typed, offered):
    script = f"""
        PATH={shlex.quote(sys.prefix)}/bin:$PATH
        eval "$(_GPU_CVRP_COMPLETE=bash_source gpu-cvrp)"
        COMP_WORDS=(gpu-cvrp {typed}) COMP_CWORD={len(typed.split())}
        _gpu_cvrp_completion gpu-cvrp
        echo "${{COMPREPLY[@]}}"
    """
    assert subprocess.check_output(["bash", "-c", script], text=True) == offered + "\n"
