"""Labelling as a team: the board, assignments, approval and adjudication."""
