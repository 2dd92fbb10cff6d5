from harweb.web.slots import register_tab

register_tab("Trials", "project", order=10)
