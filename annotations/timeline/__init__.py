"""The timeline: viewing, playing and aligning streams, and labelling them."""
