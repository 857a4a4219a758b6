"""Fit Musa's 32 sets with this library, pysrat and surpyval, and compare time and likelihood."""

import sys
import time
import warnings
from functools import partial

import numpy as np
import pandas as pd

import srgm_explore as sx

PYSRAT = {
    "goel_okumoto": "ExponentialNHPP",
    "gamma": "GammaNHPP",
    "pareto": "Pareto2NHPP",
    "truncated_normal": "TruncatedNormalNHPP",
    "lognormal": "LogNormalNHPP",
    "inflection_s_shaped": "TruncatedLogisticNHPP",
    "loglogistic": "LogLogisticNHPP",
    "truncated_gumbel_max": "TruncatedExtremeValueMaxNHPP",
    "log_gumbel_max": "LogExtremeValueMaxNHPP",
    "truncated_gumbel_min": "TruncatedExtremeValueMinNHPP",
    "weibull_nhpp": "LogExtremeValueMinNHPP",
}
SURPYVAL = [
    ("goel_okumoto", "GoelOkumoto"),
    ("delayed_s_shaped", "YamadaDelayedS"),
    ("inflection_s_shaped", "InflectionS"),
    ("musa_okumoto", "MusaOkumoto"),
    ("duane", "Duane"),
    ("duane", "CrowAMSAA"),
    ("jelinski_moranda", "JelinskiMoranda"),
    ("littlewood_verrall", "LittlewoodVerrall"),
]


def musa_sets():
    return {n: sx.load_dataset(n) for n in sx.list_datasets().index if n.startswith("musa_")}


def with_ours(model, data):
    return lambda: sx.fit(data, model).loglik


def with_pysrat(model, data):
    from pysrat import nhpp
    from pysrat.data import NHPPData

    if data.kind == "times":
        theirs = NHPPData.from_intervals(intervals=data.intervals, te=data.tail)
    else:
        theirs = NHPPData.from_intervals(intervals=data.lengths, counts=data.counts)
    return lambda: getattr(nhpp, model)().fit(theirs).llf_


def with_surpyval(model, data):
    from surpyval import recurrent

    if data.kind == "times":
        rows = {"x": np.append(data.times, data.end), "c": [0] * len(data) + [1]}
    else:
        spans = np.column_stack([data.end_times - data.lengths, data.end_times])
        rows = {"x": spans, "c": [2] * len(data), "n": data.counts}
    return lambda: getattr(recurrent, model).fit(**rows).log_likelihood


def timed(fit, refusals=()):
    """CPU seconds and the log-likelihood, which is NaN if the fit was refused."""
    start = time.process_time()
    try:
        loglik = float(fit())
    except refusals:
        loglik = np.nan
    return time.process_time() - start, loglik


def compare(pairs, with_peer):
    """A row a model. Our fit follows the peer's on each set, so both meet the same load."""
    sets, kinds, rows = musa_sets(), sx.list_models().data, {}
    for ours, theirs in pairs:
        usable = [data for data in sets.values() if data.kind in kinds[ours]]
        sides = partial(timed, refusals=ValueError), timed
        fits = [(with_peer(theirs, data), with_ours(ours, data)) for data in usable]
        # The first round pays for imports, and is not counted.
        runs = [
            [run(fit) for run, fit in zip(sides, pair, strict=True)] for pair in [fits[0], *fits]
        ]
        (peer_time, peer_loglik), (our_time, our_loglik) = np.transpose(runs[1:], (1, 2, 0))
        lead, done = our_loglik - peer_loglik, ~np.isnan(peer_loglik)
        rows[ours, theirs] = {
            "sets": done.sum(),
            "peer (s)": peer_time[done].sum(),
            "ours (s)": our_time[done].sum(),
            "least lead": lead[done].min(),
            "greatest lead": lead[done].max(),
        }
    table = pd.DataFrame.from_dict(rows, orient="index")
    table.insert(3, "ratio", table["peer (s)"] / table["ours (s)"])
    return table


def main():
    warnings.simplefilter("ignore")
    pysrat, surpyval = compare(PYSRAT.items(), with_pysrat), compare(SURPYVAL, with_surpyval)
    peer, ours = pysrat[["peer (s)", "ours (s)"]].sum()
    for table in (pysrat, surpyval):
        print(table.to_string(float_format="{:.3g}".format), end="\n\n")
    print(f"In all: pysrat {peer:.1f} s, ours {ours:.2f} s, a ratio of {peer / ours:.1f}")
    nhpp = (sx.list_models().family == "NHPP")[surpyval.index.get_level_values(0)].to_numpy()
    targets = {
        "20 times faster than pysrat in all": peer >= 20 * ours,
        "no family slower than pysrat": pysrat.ratio.min() >= 1,
        "never 1e-6 below pysrat": pysrat["least lead"].min() >= -1e-6,
        "5 times faster than surpyval on each NHPP": surpyval.ratio[nhpp].min() >= 5,
        "5 times faster than surpyval on the others": surpyval.ratio[~nhpp].min() >= 5,
    }
    for target, met in targets.items():
        print("met   " if met else "MISSED", target)
    return not all(targets.values())


if __name__ == "__main__":
    sys.exit(main())
