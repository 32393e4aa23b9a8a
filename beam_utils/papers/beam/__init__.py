"""Gauthier and Li's (2006) BEAM, its draft's exercises, and the model since."""

from . import appendix as appendix
from . import checks as checks
from . import financial_conditions as financial_conditions
from . import forecasts as forecasts
from . import gaps as gaps
from . import now as now
from . import policy as policy
from . import relations as relations
from . import reliability as reliability
from . import responses as responses
from . import schemes as schemes
from . import series as series
from . import since as since
from . import today as today
from .specification import *  # noqa: F403
