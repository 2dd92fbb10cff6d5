"""The parts of Ward's recognisers: microphones, accelerometers, classifiers and fusion."""
