"""The Track type and the label file formats."""
