from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps
from django.db.models import Exists, F, OuterRef


def keep_what_was_done(apps: StateApps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Release 0.1.0 counted a model's labels too. A track that rests on that says so outright."""
    tracks, revisions, labels = (
        apps.get_model("annotations", name).objects.using(schema_editor.connection.alias)
        for name in ("Track", "Revision", "Label")
    )
    for rows in (tracks, revisions):
        rows.update(implied_done_us=F("labelled_until_us"))
    last_is_a_models = labels.filter(
        track=OuterRef("pk"),
        kind="activity",
        origin="model",
        removed_in=None,
        end_us=OuterRef("labelled_until_us"),
    )
    for track in list(tracks.filter(Exists(last_is_a_models), finished=False, done_until_us=None)):
        for row in (tracks.filter(pk=track.pk), revisions.filter(track=track, number=track.head)):
            row.update(done_until_us=track.labelled_until_us)


class Migration(migrations.Migration):
    dependencies = [("annotations", "0003_implied_done")]

    operations = [migrations.RunPython(keep_what_was_done, migrations.RunPython.noop)]
