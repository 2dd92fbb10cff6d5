from django.urls import path

from annotations.api import exports, trials, uploads
from annotations.views import intake

pages = [
    path("projects/<int:pk>/upload/", intake.upload, name="upload"),
    path("projects/<int:pk>/export/", intake.export, name="export"),
    path("trials/<int:pk>/", intake.trial, name="trial"),
]

api = [
    path("projects/<int:pk>/subjects/", trials.Subjects.as_view(), name="subjects"),
    path("subjects/<int:pk>/", trials.OneSubject.as_view(), name="subject"),
    path("projects/<int:pk>/trials/", trials.Trials.as_view(), name="trials"),
    path("trials/<int:pk>/", trials.OneTrial.as_view(), name="trial"),
    path("streams/<int:pk>/", trials.OneStream.as_view(), name="stream"),
    path("streams/<int:pk>/convert/", trials.ConvertVideo.as_view(), name="stream-convert"),
    path("projects/<int:pk>/ingest/", uploads.WholeUpload.as_view(), name="ingest"),
    path("projects/<int:pk>/uploads/", uploads.Uploads.as_view(), name="uploads"),
    path("uploads/<int:pk>/", uploads.OneUpload.as_view(), name="upload"),
    path("uploads/<int:pk>/files/<int:number>/", uploads.Chunk.as_view(), name="upload-chunk"),
    path("uploads/<int:pk>/read/", uploads.Read.as_view(), name="upload-read"),
    path("uploads/<int:pk>/items/", uploads.Items.as_view(), name="upload-items"),
    path("uploads/<int:pk>/store/", uploads.Store.as_view(), name="upload-store"),
    path("upload-items/<int:pk>/", uploads.OneItem.as_view(), name="upload-item"),
    path("projects/<int:pk>/corrections/", uploads.Corrections.as_view(), name="corrections"),
    path("corrections/<int:pk>/", uploads.OneCorrection.as_view(), name="correction"),
    path("trials/<int:pk>/originals/", exports.Originals.as_view(), name="originals"),
    path("originals/<int:pk>/file/", exports.OriginalFile.as_view(), name="original-file"),
    path("trials/<int:pk>/label-file/", exports.LabelFile.as_view(), name="label-file"),
    path("projects/<int:pk>/exports/", exports.Exports.as_view(), name="project-exports"),
    path("exports/<int:pk>/file/", exports.ExportFile.as_view(), name="project-export-file"),
]
