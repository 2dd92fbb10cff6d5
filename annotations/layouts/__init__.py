"""Folder and public data set layouts: which file is which stream of which trial."""
