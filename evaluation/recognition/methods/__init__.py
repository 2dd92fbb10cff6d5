"""One file per method, each named in `evaluation.recognition.registry`."""
