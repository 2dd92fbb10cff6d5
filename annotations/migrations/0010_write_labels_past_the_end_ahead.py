from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("annotations", "0009_erase_labels_in_steps"),
    ]

    operations = [
        migrations.AddField(
            model_name="labelpastend",
            name="added_in",
            field=models.PositiveIntegerField(default=0),
        ),
    ]
