"""The figures of a report."""

import re
from collections.abc import Callable, Mapping

import pandas as pd
from matplotlib.figure import Figure

from beam_utils.display import plotting
from beam_utils.vecm.fit import VECMFit
from beam_utils.vecm.forecast import Forecast


def paths(data: pd.DataFrame, units: Mapping[str, str] | None = None, zero: bool = False) -> Figure:
    figure, axes = plotting.panels(data.shape[1], height=2.3)
    for axis, name in zip(axes, data, strict=True):
        plotting.line(axis, data[name], zero=zero)
        plotting.label(axis, name, (units or {}).get(name, ""))
    return figure


def relations(fit: VECMFit) -> Figure:
    errors = fit.equilibrium_errors
    errors = errors.rename(columns=lambda name: re.sub(r"^relation(\d+)$", r"Relation \1", name))
    return paths(errors - errors.mean(), dict.fromkeys(errors, "distance from average"), zero=True)


def fans(forecast: Forecast, level: float, scales: Mapping[str, Callable] | None = None) -> Figure:
    """`scales` turns a variable into the units in which it is drawn."""
    figure, axes = plotting.panels(forecast.mean.shape[1], height=2.5)
    for axis, name in zip(axes, forecast.mean, strict=True):
        scale, history = (scales or {}).get(name, lambda values: values), forecast.history[name]
        plotting.line(axis, scale(history.iloc[-3 * len(forecast.mean) :]), label="Data")
        plotting.fan(axis, {share: scale(forecast.interval(name, share)) for share in {0.5, level}})
        path = pd.concat([history.iloc[-1:], forecast.mean[name]])
        plotting.line(axis, scale(path), label="Forecast")
        plotting.label(axis, name)
    plotting.shared_legend(figure, axes[0])
    return figure
