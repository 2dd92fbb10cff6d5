"""The tab that lists a project's experiments, and what their pages gain."""

from harweb.web.slots import register_panel, register_tab

register_tab("Experiments", "experiments", order=40)
register_panel("result.actions", "comparing/button.html", order=20)
register_panel("experiment.panels", "importing/about.html")
