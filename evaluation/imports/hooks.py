from harweb.web.slots import register_panel

register_panel("experiment.panels", "imports/about.html")
