"""Classifiers that the methods share."""
