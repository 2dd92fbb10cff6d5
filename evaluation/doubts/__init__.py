"""Doubtful labels: ground truth with which a model that never trained on it disagrees."""
