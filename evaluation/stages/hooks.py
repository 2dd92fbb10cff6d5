"""How a run's stages take part in the timeline and in the pages of results and experiments."""

from annotations import timeline_extensions
from evaluation.stages import views
from harweb.web.slots import register_panel

timeline_extensions.register(views.on_timeline)
register_panel("result.actions", "stages/menu.html", views.menu_of_result, order=5)
register_panel("experiment.actions", "stages/menu.html", views.menu_of_experiment, order=5)
