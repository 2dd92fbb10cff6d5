from django.apps import AppConfig


class HostingConfig(AppConfig):
    name = "harweb.hosting"

    def ready(self) -> None:
        from harweb.web.slots import register_panel

        register_panel("user-menu", "hosting/server_link.html")
