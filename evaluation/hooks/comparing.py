"""The tab that lists a project's experiments, and the way from a result to a comparison."""

from harweb.web.slots import register_panel, register_tab

register_tab("Experiments", "experiments", order=40)
register_panel("result.actions", "comparing/button.html", order=20)
