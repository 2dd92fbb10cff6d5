"""Classifiers for one row of features per window, shared by `windows` and `sax`."""
