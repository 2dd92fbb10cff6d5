from typing import Any

from django.apps import AppConfig
from django.db import connection
from django.db.models.signals import post_migrate
from django.dispatch import receiver

from annotations.tracks.models import Label
from annotations.tracks.services.leftovers import DELETE_LEFTOVERS, delete_leftovers
from harweb.jobs.kinds import register_job

register_job(DELETE_LEFTOVERS, "annotations.tracks.tasks:delete_labels", announced=False)


@receiver(post_migrate)
def _delete_leftovers(sender: AppConfig, **_: Any) -> None:
    """Restoring or rebuilding a table frees the highest ids. No new track may inherit labels."""
    is_ours = sender.label == Label._meta.app_label
    if is_ours and Label._meta.db_table in connection.introspection.table_names():
        delete_leftovers()
