from importlib import import_module

from django.apps import AppConfig


class ProjectsConfig(AppConfig):
    name = "harweb.projects"

    def ready(self) -> None:
        import_module("harweb.projects.hooks")
