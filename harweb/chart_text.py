"""Keep users' text as text in Plotly, which reads a subset of HTML and `%{…}` templates."""

from html import escape


def plain(text: str) -> str:
    return escape(text, quote=False).replace("%{", "%&#123;")
