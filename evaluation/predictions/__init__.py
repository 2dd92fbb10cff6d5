"""Reading what other people's recognisers predicted, and finding the trials that it is about."""
