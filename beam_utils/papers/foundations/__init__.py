"""The sample of the foundations chapters, which replicate no paper."""

from .series import Study as Study
from .series import load as load
