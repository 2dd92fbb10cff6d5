"""The comparison page and its parts."""
