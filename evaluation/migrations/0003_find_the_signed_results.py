from typing import Any

from django.db import migrations


def find_the_signed_results(apps: Any, editor: Any) -> None:
    """A decision was on the result that led its experiment at the time."""
    results = apps.get_model("evaluation", "Result").objects.order_by("pk")
    for sign_off in apps.get_model("evaluation", "SignOff").objects.filter(result=None):
        then = results.filter(
            experiment=sign_off.experiment_id, created_at__lte=sign_off.created_at
        )
        if lead := then.filter(variant="").first() or then.first():
            sign_off.result = then.filter(variant=lead.variant).last()
            sign_off.save(update_fields=["result"])


class Migration(migrations.Migration):
    dependencies = [("evaluation", "0002_verdicts_each_and_signed_results")]

    operations = [migrations.RunPython(find_the_signed_results, migrations.RunPython.noop)]
