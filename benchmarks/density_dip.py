"""The test of unimodality against Hartigan's dip test: power, and level."""

import io
import subprocess

import numpy as np

from benchmarks._tools import peer_python, print_table
from skconf import DensityShapeTest
from tests.density import laws

SAMPLES = 500
DIP = """
import io, sys, diptest, numpy
for sample in numpy.load(io.BytesIO(sys.stdin.buffer.read())):
    print(diptest.diptest(sample)[1])
"""
SPIKE = laws.Steps([0, 0.01, 1], [0.12 / 0.01, 0.88 / 0.99])


def two_normals(size, random_state):
    return random_state.normal(size=size) + 4 * random_state.integers(2, size=size)


CASES = [
    ("two normals 4 apart", two_normals, False),
    ("uniform", laws.UNIFORM.rvs, True),
    ("decreasing: 12% of the mass on the first 1%", SPIKE.rvs, True),
]


def dip_pvalues(samples):
    stream = io.BytesIO()
    np.save(stream, samples)
    command = [peer_python("diptest", "diptest==0.12.0"), "-c", DIP]
    output = subprocess.check_output(command, input=stream.getvalue())
    return np.array(output.split(), dtype=float)


def rejections(draw, n):
    samples = draw((SAMPLES, n), np.random.default_rng(n))
    ours = [DensityShapeTest("unimodal").fit(sample).reject_ for sample in samples]
    return {"dip test": np.mean(dip_pvalues(samples) <= 0.05), "ours": np.mean(ours)}


if __name__ == "__main__":
    rows = [
        {"law": name, "unimodal": "yes" if is_unimodal else "no", "n": f"{n:,}"}
        | rejections(draw, n)
        for name, draw, is_unimodal in CASES
        for n in (100, 300, 1_000)
    ]
    print_table(f"Share of {SAMPLES} samples rejected at level 0.05", rows)
