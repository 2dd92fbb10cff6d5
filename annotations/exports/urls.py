from django.urls import path

from annotations.exports import api as routes
from annotations.exports import views
from harweb.jobs.waiting import heavy

pages = [
    path("projects/<int:pk>/export/", views.export, name="export"),
]

api = [
    path("trials/<int:pk>/originals/", routes.Originals.as_view(), name="originals"),
    path("originals/<int:pk>/file/", routes.OriginalFile.as_view(), name="original-file"),
    path(
        "trials/<int:pk>/label-file/", heavy(routes.LabelFileDownload.as_view()), name="label-file"
    ),
    path("streams/<int:pk>/samples/", routes.SampleRows.as_view(), name="sample-rows"),
    path("streams/<int:pk>/samples/<str:name>", routes.SampleFile.as_view(), name="sample-file"),
    path("projects/<int:pk>/recordings/", routes.Recordings.as_view(), name="recordings"),
    path("projects/<int:pk>/exports/", routes.Exports.as_view(), name="project-exports"),
    path("exports/<int:pk>/", routes.ExportSummary.as_view(), name="project-export"),
    path("exports/<int:pk>/file/", routes.ExportFile.as_view(), name="project-export-file"),
]
