from django.apps import AppConfig

from harweb.discovery import import_submodules


class AnnotationsConfig(AppConfig):
    name = "annotations"

    def ready(self) -> None:
        import_submodules("annotations.hooks")
