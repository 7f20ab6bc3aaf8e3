import pytest
from helpers import OWN_CROSSOVER, ROOT, cli

from gpu_cvrp.backends import cuda_device

HEAD = "def mine(first, second, child, scratch, problem, rng):\n"


def test_the_documented_example_is_the_one_that_is_tested():
    assert OWN_CROSSOVER.read_text() in (ROOT / "docs" / "extending.md").read_text()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (HEAD + "    child[:] = 1\n", "not a permutation"),
        (
            HEAD
            + "    for k in range(len(child)):\n"
            + "        child[k] = first[k] if len(child) < 50 else 7\n",
            "not a permutation",
        ),
        (HEAD + "    child[9999] = 1\n", "at line 2: IndexError"),
        (
            HEAD + "    child[:] = sorted({int(c) for c in first}, key=str)\n",
            "numba cannot compile",
        ),
        ("def mine(first, second):\n    return first\n", "It takes (first, second, child"),
        ("def mine(:\n", "does not load"),
    ],
)
def test_a_broken_crossover_gets_a_clear_error(here, monkeypatch, source, message):
    (here / "mine.py").write_text(source)
    # Simulated, the kernels' own guard runs without being compiled.
    monkeypatch.setattr(cuda_device, "is_simulated", lambda: True)
    flags = ["--backend", "cpu" if "compile" in message else "cuda", "--population", 4]
    done = cli(
        "run",
        "villages-60",
        "--algorithm",
        "ga",
        "--crossover",
        "mine.py",
        "--generations",
        2,
        *flags,
    )
    assert (done.code, done.out) == (2, "")
    assert message in done.err
