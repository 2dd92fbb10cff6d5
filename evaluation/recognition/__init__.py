"""Features, segmentation, classifiers, fusion, methods and protocols."""
