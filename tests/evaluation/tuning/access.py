from tests.access.rows import REVIEWER, VIEWER, api, pages, reads

_BY_HAND = {"settings": {"start_s": 0.5}}


def add_to_world(world, call):
    world.ids["tuned"] = call("results/{imported}/tuning/", _BY_HAND)["id"]


ROWS = [
    *pages(VIEWER, "/results/{imported}/tune/", "/results/{imported}/tune/outcome/", hidden=True),
    *pages(VIEWER, "/results/{imported}/tune/curve/", hidden=True),
    *reads(VIEWER, "results/{imported}/tuning/", "results/{tuned}/tuning.json", hidden=True),
    api(REVIEWER, "POST results/{imported}/tuning/", _BY_HAND, hidden=True),
]
