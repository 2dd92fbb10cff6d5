"""The steps by which a run came to a prediction, as lanes on the timeline."""
