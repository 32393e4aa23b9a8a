"""Khalaf and Kichian's (2006) breaks in exchange-rate pass-through."""

from . import duration as duration
from . import experiment as experiment
from . import windows as windows
from .specification import *  # noqa: F403
