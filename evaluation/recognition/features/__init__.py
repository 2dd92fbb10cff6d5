"""Feature names, statistics, scaling and resampling, shared by the methods."""
