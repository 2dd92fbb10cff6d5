"""How tuning takes part in a result's page."""

from evaluation.tuning import views
from harweb.web.slots import register_panel

register_panel("result.actions", "tuning/button.html", views.tune_button, order=1)
register_panel("result.top", "tuning/about.html", views.about_tuning)
