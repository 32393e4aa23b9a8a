"""Crowder and Wohar's textbook model."""

from beam_utils.diagnostics import ng_perron as ng_perron

from . import ratios as ratios
from . import series as series
from . import shifts as shifts
from . import system as system
from .specification import *  # noqa: F403
