from importlib import import_module

from django.apps import AppConfig


class JobsConfig(AppConfig):
    name = "harweb.jobs"

    def ready(self) -> None:
        import_module("harweb.jobs.hooks")
