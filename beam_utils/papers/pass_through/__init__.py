"""Khalaf and Kichian's (2006) breaks in exchange-rate pass-through."""

from . import consumer_prices as consumer_prices
from . import duration as duration
from . import experiment as experiment
from . import findings as findings
from . import variants as variants
from . import windows as windows
from .specification import *  # noqa: F403
