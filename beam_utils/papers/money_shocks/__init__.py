"""Kasumovich's (1996) monetary-policy shocks."""

from . import answers as answers
from . import audit as audit
from . import designs as designs
from . import findings as findings
from . import printed as printed
from . import series as series
from . import tables as tables
from .specification import *  # noqa: F403
