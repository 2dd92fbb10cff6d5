"""Carry static/ and templates/ inside the wheel's harweb package."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleAssets(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install reads the checkout; a copy in site-packages would shadow it.
        if self.target_name == "wheel" and version != "editable":
            build_data["force_include"].update(
                {"static": "harweb/static", "templates": "harweb/templates"}
            )
