"""Post-processing of a model's output, and the search for its settings. `docs/tuning.md` explains.

`settings` is the stored value, `pipeline` applies it, `search` chooses it on some subjects, and
`validation` scores each subject with what was chosen on the others.
"""
