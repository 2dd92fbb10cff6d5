from django.apps import AppConfig

from harweb.discovery import import_from_features


class AnnotationsConfig(AppConfig):
    name = "annotations"

    def ready(self) -> None:
        import_from_features("annotations", "hooks")
