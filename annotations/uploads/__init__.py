"""Files in, trials out: the upload page, `harweb ingest` and `harweb inspect`."""
