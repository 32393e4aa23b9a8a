"""The warning, such as "Simulated data", that every table and figure of a chapter carries.

It is set once, when the chapter opens its report, so that no output can forget it.
"""

text = ""
