"""The convex band beside R's rqss: ``python -m benchmarks.regression_peers``.

It needs Rscript with quantreg, which is Debian's r-cran-quantreg.
"""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks._tools import print_table
from benchmarks.regression_coverage import share
from benchmarks.regression_paper import paper_sample, paper_truth
from skconf import ConvexMedianBand

SAMPLES = 40
# Where rqss reports its band.
GRID = np.linspace(0.011, 0.989, 400)

# It writes a row for each sample: the CPU seconds, then the lower and upper bounds.
SCRIPT = """
suppressMessages(library(quantreg))
arguments <- commandArgs(TRUE)
samples <- as.matrix(read.table(arguments[1]))
x <- samples[1, ]
lambda <- as.numeric(arguments[2])
pdf(NULL)
for (row in 2:nrow(samples)) {
  y <- samples[row, ]
  seconds <- system.time({
    fit <- rqss(y ~ qss(x, constraint = "V", lambda = lambda))
    band <- plot(fit, bands = "uniform", rug = FALSE)[[1]]
  }, gcFirst = FALSE)
  stopifnot(all.equal(band$x, seq(0.011, 0.989, length = 400)))
  cat(seconds[1] + seconds[2], band$blo, band$bhi, "\\n")
}
"""


def rqss(x, samples, penalty):
    with tempfile.TemporaryDirectory() as folder:
        script, data = Path(folder, "band.R"), Path(folder, "samples.txt")
        script.write_text(SCRIPT)
        np.savetxt(data, [x, *samples])
        output = subprocess.check_output(["Rscript", script, data, str(penalty)])
    rows = np.loadtxt(output.splitlines())
    return rows[:, 0], rows[:, 1:].reshape(len(rows), 2, -1)


def ours(x, samples):
    seconds, bounds = [], []
    for y in samples:
        start = time.process_time()
        bounds.append(ConvexMedianBand().fit(x, y).predict_bounds(GRID))
        seconds.append(time.process_time() - start)
    return np.array(seconds), np.array(bounds)


def summary(name, seconds, bounds):
    lower, upper, truth = bounds[:, 0], bounds[:, 1], paper_truth(GRID)
    hits = np.all((lower <= truth) & (truth <= upper), axis=1).sum()
    return {
        "band": name,
        "coverage": share(hits, len(bounds)),
        "median width": np.median(upper - lower),
        "finite share": np.isfinite(upper - lower).mean(),
        "first fit (CPU s)": seconds[0],
        "later fits (CPU s)": np.median(seconds[1:]),
    }


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    designs, samples, _ = zip(*(paper_sample(rng) for _ in range(SAMPLES)), strict=True)
    rows = [summary("`ConvexMedianBand`", *ours(designs[0], samples))]
    for penalty in (1, 0.3):
        result = rqss(designs[0], samples, penalty)
        rows.append(summary(f"`rqss`, lambda = {penalty}", *result))
    print_table(f"Dümbgen's example, {SAMPLES} samples of 500 points", rows)
