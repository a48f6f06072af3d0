"""Joe and Kuo's direction numbers, as SciPy ships them, and SciPy's plain quasi-random points."""

from pathlib import Path

import numpy as np
from common import ROOT, write
from scipy import stats
from scipy.stats import qmc

DIMENSIONS = 4096
HEADER = """\
# Sobol direction numbers new-joe-kuo-6.21201, from dimension 2: the polynomial's bits, then m.
# Copyright (c) 2008, Frances Y. Kuo and Stephen Joe; see LICENSE-JOE-KUO.
"""

table = np.load(Path(stats.__file__).with_name("_sobol_direction_numbers.npz"))
lines = [
    " ".join(str(number) for number in [polynomial, *first[first > 0]]) + "\n"
    for polynomial, first in zip(table["poly"][1:DIMENSIONS], table["vinit"][1:], strict=False)
]
(ROOT / "crates/montecarlo/src/quasi/joe_kuo.txt").write_text(HEADER + "".join(lines), "utf-8")

rows: list[tuple[float, ...]] = []
for index in (1, 2, 7, 100, 1023, 87_381, 699_050):
    point = qmc.Sobol(DIMENSIONS, scramble=False).fast_forward(index).random()[0]
    rows += [(1, index, at, point[at]) for at in (*range(12), 31, 500, 999, 2500, DIMENSIONS - 1)]
for index in (1, 2, 7, 100, 9000):
    point = qmc.Halton(1000, scramble=False).fast_forward(index).random()[0]
    rows += [(0, index, at, point[at]) for at in (*range(5), 31, 999)]
write("montecarlo", "quasi", "is Sobol, index, dimension, value; by scripts/tables/quasi.py", rows)
