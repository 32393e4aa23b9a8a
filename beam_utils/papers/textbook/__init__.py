"""Crowder and Wohar's textbook model."""

from beam_utils.diagnostics import ng_perron as ng_perron

from . import ratios as ratios
from . import series as series
from .specification import *  # noqa: F403
