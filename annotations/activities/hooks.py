from harweb.web.slots import register_tab

register_tab("Activities", "activities", order=20)
