from annotations.activities.models import Activity
from tests.access.rows import ANNOTATOR, OWNER, VIEWER, api, reads

_EXAMPLE = {"start": 4, "end": 6}


def add_to_world(world, call):
    world.ids["search"] = call("tracks/{truth}/searches/", _EXAMPLE)["id"]
    world.ids["searched_activity"] = Activity.objects.get(
        tier__project=world.project, name="sit"
    ).pk


ROWS = [
    *reads(VIEWER, "trials/{trial}/similar/?start=4&end=6&count=2", hidden=True),
    api(ANNOTATOR, "POST tracks/{truth}/searches/", _EXAMPLE, hidden=True),
    *reads(OWNER, "searches/{search}/", hidden=True, personal=404),
    api(
        OWNER,
        "PUT searches/{search}/",
        {"activity": "{searched_activity}"},
        hidden=True,
        personal=404,
    ),
    api(OWNER, "DELETE searches/{search}/", hidden=True, personal=404),
]
