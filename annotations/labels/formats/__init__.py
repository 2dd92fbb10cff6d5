"""One module per label format, each with `matches`, `read` and `write`."""
