from harweb.web.slots import register_panel

register_panel("result.actions", "comparisons/button.html", order=20)
