"""Tables, figures and sentences made from scores, for pages, files, terminals and notebooks.

A `Study` is a score with its subjects. From it come `Grid`s, whose every cell knows the segments
behind it; a grid is drawn as a table or as a figure; `SECTIONS` arranges them into a report.
"""
