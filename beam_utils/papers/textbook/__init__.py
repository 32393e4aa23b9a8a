"""Crowder and Wohar's textbook model."""

from beam_utils.diagnostics import ng_perron as ng_perron

from . import findings as findings
from . import ratios as ratios
from . import series as series
from . import shifts as shifts
from . import single as single
from . import system as system
from .specification import *  # noqa: F403
