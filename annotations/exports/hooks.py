from annotations.exports.services.downloads import EXPORT_PROJECT
from harweb.jobs.kinds import register_job
from harweb.web.slots import register_panel, register_tab

register_tab("Export", "export", order=75, in_menu=True)
register_panel("trials.actions", "exports/button.html")
register_job(EXPORT_PROJECT, "annotations.exports.tasks:prepare", urgent=True)
