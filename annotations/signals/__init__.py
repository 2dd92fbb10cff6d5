"""File readers, time axes, the sample store and its zoom pyramid."""
