"""Slow, literal declustering of catalogs in time order, with no equal times."""

import itertools
import math

import numpy as np
from scipy import stats
from scipy.sparse.csgraph import connected_components


def elapsed_days(catalog):
    """Entry (i, j) is the time from event i to event j."""
    microseconds = catalog.time.dt.as_unit("us").astype("int64").to_numpy()
    return (microseconds[None, :] - microseconds[:, None]) / 86_400e6


def distances(catalog):
    lat, lon = np.radians(catalog[["latitude", "longitude"]].to_numpy().T)
    haversine = (
        np.sin((lat[:, None] - lat) / 2) ** 2
        + np.cos(lat[:, None]) * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
    )
    return 2 * 6371 * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def window(name, m):
    if name == "formula":
        days = 10 ** (0.5409 * m - 0.547) if m < 6.5 else 10 ** (0.032 * m + 2.7389)
        return 10 ** (0.1238 * m + 0.983), days
    if name == "gruenthal":
        small = math.exp(-3.95 + math.sqrt(0.62 + 17.32 * m))
        days = small if m < 6.5 else 10 ** (2.8 + 0.024 * m)
        return math.exp(1.77 + math.sqrt(0.037 + 1.02 * m)), days
    if name == "uhrhammer":
        return math.exp(-1.024 + 0.804 * m), math.exp(-2.87 + 1.235 * m)
    km = [19.5, 22.5, 26, 30, 35, 40, 47, 54, 61, 70, 81, 94]
    days = [6, 11.5, 22, 42, 83, 155, 290, 510, 790, 915, 960, 985]
    place = min(max(2 * (m - 2.5), 0), 11)
    row = min(int(place), 10)
    return tuple(t[row] + (place - row) * (t[row + 1] - t[row]) for t in (km, days))


def largest_of_each(labels, magnitude):
    keep = np.zeros(len(labels), dtype=bool)
    for label in set(labels):
        members = np.flatnonzero(labels == label)
        keep[members[np.argmax(magnitude[members])]] = True
    return keep


def gardner_knopoff(catalog, method, name, distance_scale, time_scale, share):
    m, dt, n = catalog.magnitude.to_numpy(), elapsed_days(catalog), len(catalog)
    km, days = np.array([window(name, value) for value in m]).T
    near = distances(catalog) <= distance_scale * km[:, None]
    near &= np.abs(dt) <= time_scale * days[:, None]
    inside = near & (dt > 0)
    is_soon = np.abs(dt) <= share * time_scale * days[:, None]
    if method == "linked":
        return ~inside.any(axis=0)
    if method == "linked-biggest":
        return largest_of_each(connected_components(inside, directed=False)[1], m)
    keep = np.zeros(n, dtype=bool)
    if method == "mainshock":
        for i in range(n):
            is_aftershock = np.any(inside[:, i] & keep & (m > m[i]))
            is_foreshock = np.any(inside[i] & is_soon[i] & (m > m[i]))
            keep[i] = not (is_aftershock or is_foreshock)
        return keep
    claimed = np.zeros(n, dtype=bool)
    for i in sorted(range(n), key=lambda i: -m[i]):
        if not claimed[i]:
            keep[i] = claimed[i] = True
            claimed |= inside[i] | (near[i] & is_soon[i])
    return keep


def describe_clusters(catalog, labels):
    """Each event's role; each cluster's mainshock, size, days and km."""
    m, dt, km = catalog.magnitude.to_numpy(), elapsed_days(catalog), distances(catalog)
    roles, clusters = np.full(len(m), "single", dtype=object), []
    for label in range(max(labels) + 1):
        members = np.flatnonzero(labels == label)
        main = min(members, key=lambda i: (-m[i], dt[0, i]))
        if len(members) > 1:
            roles[members] = np.where(dt[main, members] > 0, "aftershock", "foreshock")
            roles[main] = "mainshock"
        days = dt[np.ix_(members, members)].max()
        clusters.append((main, len(members), days, km[main, members].max()))
    return roles, np.array(clusters)


def reasenberg(
    catalog,
    tau_min=1,
    tau_max=10,
    p=0.95,
    xk=0.5,
    xmeff=1.5,
    rfact=10,
    horizontal_error=1.5,
    depth_error=2,
):
    """Cluster labels."""
    m, dt, n = catalog.magnitude.to_numpy(), elapsed_days(catalog), len(catalog)
    depth = catalog.depth.to_numpy()
    apart = np.hypot(
        np.maximum(distances(catalog) - 1.5 * horizontal_error, 0),
        np.maximum(np.nan_to_num(np.abs(depth[:, None] - depth)) - depth_error, 0),
    )
    crack = 0.011 * 10 ** (0.4 * m)
    labels = np.arange(n)
    for i in range(n):
        so_far = np.flatnonzero(labels[: i + 1] == labels[i])
        b = max(so_far, key=lambda k: (m[k], k))
        rise = max((1 - xk) * m[b] - xmeff, 0)
        tau = -math.log(1 - p) * dt[b, i] / 10 ** (2 * (rise - 1) / 3)
        tau = min(max(tau, tau_min), tau_max)
        near = apart[i] <= rfact * crack[i]
        near |= apart[b] <= (crack[b] if tau > tau_min else 0)
        linked = near & (dt[i] > 0) & (dt[i] <= tau)
        labels[np.isin(labels, labels[linked])] = labels[i]
    return labels


def proximities(catalog, dimension, b_value, min_distance):
    """Entry (i, j) is the proximity of j to the earlier i. Times may be equal."""
    years = elapsed_days(catalog) / 365.25
    km = np.maximum(distances(catalog), min_distance)
    weight = 10 ** (-b_value * catalog.magnitude.to_numpy())
    return np.where(years > 0, years * km**dimension * weight[:, None], np.inf)


def subsets_within(fractions, size, gap):
    """Every subset of that size whose Kolmogorov-Smirnov statistic is at most `gap`."""
    return [
        list(subset)
        for subset in itertools.combinations(range(len(fractions)), size)
        if all(
            (rank + 1) / size - gap <= fractions[i] <= rank / size + gap
            for rank, i in enumerate(subset)
        )
    ]


def most_that_pass(n_events, passes):
    for size in range(n_events, 0, -1):
        if any(passes(list(s)) for s in itertools.combinations(range(n_events), size)):
            return size
    return 0


def detest_counts(raw):
    """Steps (i) to (v) of deTest."""
    k = len(raw)
    rate = -math.log(np.mean(raw == 0))
    counts = np.minimum(raw, 1)
    for c in itertools.count(2):
        wanted = round(k * stats.poisson.sf(c - 1, rate))
        if wanted == 0:
            return counts
        for _ in range(wanted):
            lag = np.cumsum(counts) * k - np.arange(1, k + 1) * counts.sum()
            candidates = np.flatnonzero((counts == c - 1) & (raw >= c))
            prior = candidates[candidates <= np.argmin(lag)]
            if len(candidates):
                counts[prior[-1] if len(prior) else candidates[0]] += 1


def detest_levelling(fractions, level):
    """Step (vi) of deTest."""
    while (test := stats.kstest(fractions, "uniform")).pvalue <= level:
        at = np.searchsorted(fractions, test.statistic_location)
        if test.statistic_sign < 0:
            ahead = np.arange(1, len(fractions) + 1) / len(fractions) - fractions
            at += np.argmax(ahead[at:])
        fractions = np.delete(fractions, at)
    return fractions
