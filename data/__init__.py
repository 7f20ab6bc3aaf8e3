"""Bundled examples, the instance catalogue and the paper's published figures."""
