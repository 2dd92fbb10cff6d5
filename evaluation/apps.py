from django.apps import AppConfig

from harweb.discovery import import_submodules


class EvaluationConfig(AppConfig):
    name = "evaluation"

    def ready(self) -> None:
        import_submodules("evaluation.hooks")
