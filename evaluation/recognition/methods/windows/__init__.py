"""`windows`: plain statistics of sliding windows, and a choice of classifier."""
