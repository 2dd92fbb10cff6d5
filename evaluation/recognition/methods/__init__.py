"""One package for each family of methods, named in `evaluation.recognition.registry`."""
