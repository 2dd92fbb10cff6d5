"""Query by example over recordings. `query.find_similar` is the way in."""
