import csv
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from gpu_cvrp.study.design import Cell
from gpu_cvrp.study.findings import BLIND, published
from gpu_cvrp.study.statistics import Sample, friedman, holm, paper_t, welch

# These 14 of the 192 printed values, all with mutation, do not follow from the printed results.
ERRATA = {
    "ox": ["A036-03f", "A039-03f", "A065-03f", "A071-03f", "E-n22-k4", "E-n51-k5", "E-n76-k8"],
    "gx": ["E-n51-k5", "E-n76-k7", "E-n76-k10", "E-n101-k8", "E-n101-k14"],
    "pmx": ["E-n51-k5"],
    "hx": ["E-n76-k10"],
}


def test_the_papers_t_tables_recompute_from_its_results():
    rows = list(
        csv.DictReader(Path(__file__).with_name("published-t.csv").read_text().splitlines()[1:])
    )
    misses = set()
    for row in rows:
        instance, mutation = row.pop("instance"), row.pop("mutation")
        for name, printed in row.items():
            pair = (
                published()[Cell(instance, one, mutation)].sample
                for one in (name, "aex" if name in BLIND else "scx")
            )
            if abs(paper_t(*pair) - float(printed)) > 0.011:
                misses.add((instance, mutation, name))
    assert len(rows) == 32
    assert misses == {(instance, "yes", name) for name in ERRATA for instance in ERRATA[name]}


def test_welch_agrees_with_scipy():
    random = np.random.default_rng(1)
    one, other = random.normal(0, 1, 12).tolist(), random.normal(1, 3, 30).tolist()
    assert welch(Sample.of(one), Sample.of(other)) == pytest.approx(
        tuple(stats.ttest_ind(one, other, equal_var=False))
    )


def test_samples_without_spread_or_size_do_not_divide_by_zero():
    five, six = Sample.of([5, 5]), Sample.of([6, 6])
    assert (welch(five, five), welch(six, five), paper_t(five, six)) == (
        (0, 1),
        (math.inf, 0),
        -math.inf,
    )
    assert math.isnan(paper_t(Sample.of([5]), six))


def test_holm_multiplies_by_the_tests_left_and_never_falls():
    assert holm([0.04, 0.01, math.nan, 0.03, 0.005]) == pytest.approx(
        [0.06, 0.03, math.nan, 0.06, 0.02], nan_ok=True
    )


def test_friedman_agrees_with_scipy_ties_included():
    means = np.random.default_rng(2).integers(0, 5, (9, 4))
    assert friedman(means)[1:] == pytest.approx(tuple(stats.friedmanchisquare(*means.T)))
    assert friedman([[1, 2, 3], [5, 9, 7]])[0] == [1, 2.5, 2.5]
