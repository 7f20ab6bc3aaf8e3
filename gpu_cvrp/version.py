"""This is the version of the present release."""

__version__ = "0.4.0"
