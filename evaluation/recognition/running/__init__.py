"""Running a method under a protocol: the folds, the stages, and the cache that they share."""
