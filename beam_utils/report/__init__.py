"""What a chapter shows: its source, its tables, and its figures beside the paper's."""

from beam_utils.errors import counted
from beam_utils.report.chapter import Report
from beam_utils.report.display import say, table

__all__ = ["Report", "counted", "say", "table"]
