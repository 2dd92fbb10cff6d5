"""The tab that lists a project's experiments."""

from harweb.web.slots import register_tab

register_tab("Experiments", "experiments", order=40)
