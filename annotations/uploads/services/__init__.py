"""Receiving, reading, correcting and storing files."""
