"""Sivakumar's `sax` and `quaternion-sax`: signals and orientations as strings of symbols."""
