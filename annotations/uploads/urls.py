from django.urls import path

from annotations.uploads import api as routes
from annotations.uploads import views

pages = [
    path("projects/<int:pk>/upload/", views.upload, name="upload"),
    path("projects/<int:pk>/recipe.toml", views.recipe, name="recipe"),
]

api = [
    path("projects/<int:pk>/ingest/", routes.WholeUpload.as_view(), name="ingest"),
    path("projects/<int:pk>/uploads/", routes.Uploads.as_view(), name="uploads"),
    path("uploads/<int:pk>/", routes.OneUpload.as_view(), name="upload"),
    path("uploads/<int:pk>/files/<int:number>/", routes.Chunk.as_view(), name="upload-chunk"),
    path("uploads/<int:pk>/read/", routes.Read.as_view(), name="upload-read"),
    path("uploads/<int:pk>/items/", routes.Items.as_view(), name="upload-items"),
    path("uploads/<int:pk>/store/", routes.StoreUpload.as_view(), name="upload-store"),
    path("upload-items/<int:pk>/", routes.OneItem.as_view(), name="upload-item"),
    path("upload-items/<int:pk>/columns/", routes.Columns.as_view(), name="upload-columns"),
    path("uploads/<int:pk>/outline/", routes.Outline.as_view(), name="upload-outline"),
    path("uploads/<int:pk>/recipe/", routes.UploadRecipe.as_view(), name="upload-recipe"),
    path("projects/<int:pk>/recipe/", routes.ProjectRecipe.as_view(), name="recipe"),
    path("projects/<int:pk>/corrections/", routes.Corrections.as_view(), name="corrections"),
    path("corrections/<int:pk>/", routes.OneCorrection.as_view(), name="correction"),
]
