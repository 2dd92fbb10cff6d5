import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("annotations", "0008_uploads_for_import"),
    ]

    operations = [
        migrations.AlterField(
            model_name="label",
            name="activity",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="labels",
                to="annotations.activity",
            ),
        ),
        migrations.AlterField(
            model_name="label",
            name="track",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="labels",
                to="annotations.track",
            ),
        ),
        migrations.AddIndex(
            model_name="label",
            index=models.Index(
                condition=models.Q(("text", ""), _negated=True),
                fields=["track"],
                name="labels_with_text",
            ),
        ),
    ]
