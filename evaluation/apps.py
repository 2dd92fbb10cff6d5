from django.apps import AppConfig

from harweb.discovery import import_from_features


class EvaluationConfig(AppConfig):
    name = "evaluation"

    def ready(self) -> None:
        import_from_features("evaluation", "hooks")
