"""`{% load terms %}{% term "overfill" %}`: a term of art with its sketch on hover and focus."""

from django import template
from django.utils.safestring import SafeString, mark_safe

from evaluation.reports.glossary import term_html

register = template.Library()


@register.simple_tag
def term(key: str, text: str = "") -> SafeString:
    """The page must include `results/terms.html` in its head."""
    return mark_safe(term_html(key, text))
