"""A tour of the families on simulated data: ``python -m skconf``."""

import argparse
import importlib.util
import sys
import textwrap
from pathlib import Path
from typing import Any

import numpy as np

import skconf
from skconf import datasets

Stop = tuple[str, Any]


def density() -> Stop:
    data = datasets.make_aftershock_times()
    band = skconf.ShapeRestrictedDensityBand("decreasing", support=data.support)
    lower, upper = band.fit(data.X).predict_bounds([1.0])
    omori = skconf.fit_omori(data.X, data.support)
    finding = (
        f"The density of {len(data.X)} aftershock times is between {lower[0]:.3f} and "
        f"{upper[0]:.3f} at day 1 (truth: {data.truth(1.0)[0]:.3f}). A fitted Omori "
        f"law {'stays inside' if band.contains(omori) else 'leaves'} the band."
    )
    return finding, lambda ax: band.plot(ax, log=True, curves={"Omori law": omori})


def distribution() -> Stop:
    data = datasets.make_latencies()
    band = skconf.DistributionBand().fit(data.X)
    lower, upper = band.predict_bounds([100])
    low, high = band.quantile_bounds([0.95])
    finding = (
        f"From {len(data.X):,} requests, the share that take over 100 ms is between "
        f"{1 - upper[0]:.1%} and {1 - lower[0]:.1%} "
        f"(truth: {1 - data.truth(100)[0]:.1%}), and the 95th percentile "
        f"is between {low[0]:.0f} and {high[0]:.0f} ms."
    )
    return finding, lambda ax: band.plot(ax, kind="survival", law=data.truth)


def dose_response() -> Stop:
    data = datasets.make_risk_scores(600, overconfidence=1)
    doses = np.floor(10 * data.X)
    band = skconf.MonotoneProbabilityBand().fit(doses, data.y)
    lower, upper = band.predict_bounds([7])
    finding = (
        f"From {len(data.y)} trials at ten doses, the chance of a response at dose 7 "
        f"is between {lower[0]:.2f} and {upper[0]:.2f} "
        f"(truth: {data.truth(0.75)[0]:.2f})."
    )
    return finding, band.plot


def calibration() -> Stop:
    data = datasets.make_risk_scores()
    band = skconf.CalibrationBand().fit(data.X, data.y)
    lower, upper = band.predict_bounds([0.9])
    finding = (
        f"Where a classifier says 0.9, the true chance is between {lower[0]:.2f} and "
        f"{upper[0]:.2f} (truth: {data.truth(0.9)[0]:.2f}). Of its {len(data.y):,} "
        f"scores, {band.miscalibrated_['count'].sum()} are shown to be off."
    )
    return finding, band.plot


def regression() -> Stop:
    data = datasets.make_convex_curve()
    band = skconf.ConvexMedianBand().fit(data.X, data.y)
    lower, upper = band.predict_bounds([0.4])
    finding = (
        f"From {len(data.y)} points with heavy-tailed noise, the median at x = 0.4 is "
        f"between {lower[0]:.2f} and {upper[0]:.2f} (truth: {data.truth(0.4)[0]:.2f})."
    )
    return finding, band.plot


def tail() -> Stop:
    data = datasets.make_floods()
    model = skconf.TailQuantileUCB().fit(data.X)
    finding = (
        f"From {len(data.X)} years of floods, the 100-year level is about "
        f"{model.predict(0.01)[0]:.0f} and at most "
        f"{model.predict_bounds(0.01).upper[0]:.0f} (truth: {data.truth(0.01):.0f}). "
        f"This bound is {model.guarantee_}."
    )
    return finding, model.plot


def intensity() -> Stop:
    data = datasets.make_arrivals(20_000)
    peak = skconf.ArgmaxIntensitySet(period="day", time_range=data.time_range)
    peak.fit(data.X)
    finding = (
        f"The busiest hour of {len(data.X):,} arrivals lies within "
        f"{', '.join(peak.interval_labels_)} "
        f"(truth: the rate peaks at {data.time_range[0] + data.peak:%H:%M})."
    )
    return finding, peak.plot


def catalogs() -> Stop:
    data = datasets.make_catalog()
    declusterer = skconf.GardnerKnopoffDeclusterer()
    test = skconf.OmnibusPoissonTest(time_range=data.time_range)
    before = test.fit(data.X).pvalue_
    after = test.fit(declusterer.fit_transform(data.X)).pvalue_
    finding = (
        f"Gardner-Knopoff windows keep {declusterer.keep_.sum()} of {len(data.X):,} "
        f"earthquakes (truth: {data.truth.sum()} mainshocks). The P-value for Poisson "
        f"times goes from {before:.2g} to {after:.2g}."
    )
    return finding, declusterer.plot


STOPS = {
    "Decreasing density": density,
    "Any distribution": distribution,
    "Dose and response": dose_response,
    "Calibration": calibration,
    "Convex median curve": regression,
    "Extreme quantile": tail,
    "Where a rate peaks": intensity,
    "Declustering": catalogs,
}


def save_figure(drawings: dict[str, Any], path: Path) -> None:
    # A bare Figure needs no screen, whatever backend the user has chosen.
    from matplotlib.figure import Figure

    # Fixed margins: a layout engine would draw everything twice more.
    figure = Figure(figsize=(20, 9))
    figure.subplots_adjust(0.04, 0.06, 0.99, 0.96, wspace=0.22, hspace=0.24)
    axes = np.ravel(figure.subplots(2, 4))
    for ax, (title, draw) in zip(axes, drawings.items(), strict=True):
        draw(ax)
        ax.set_title(title)
    figure.savefig(path, dpi=100)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m skconf", description=__doc__)
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("skconf_tour.png"),
        help="where to save the figure (default: %(default)s)",
    )
    path = parser.parse_args(arguments).output

    print(f"skconf {skconf.__version__}: 95% confidence bounds on simulated data")
    drawings = {}
    for title, stop in STOPS.items():
        finding, drawings[title] = stop()
        print(
            f"\n{title}\n{textwrap.indent(textwrap.fill(finding, 76), '  ')}",
            flush=True,
        )

    if importlib.util.find_spec("matplotlib") is None:
        print("\nFor a figure, install matplotlib or skconf's [plot] extra.")
        return
    try:
        save_figure(drawings, path)
    except (OSError, ValueError) as error:
        sys.exit(f"Could not save the figure ({error}). Choose a file with --output.")
    print(f"\nSaved {path}")


if __name__ == "__main__":
    main()
