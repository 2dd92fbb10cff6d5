"""The ways to a summary."""

from harweb.web.slots import register_panel, register_tab

register_tab("Summary", "summary", order=48)
register_panel("trial.actions", "summaries/trial_link.html", order=30)
