"""A project that holds one of everything, made through the API as a team would make it."""

from types import SimpleNamespace

from annotations.activities.services import main_tier
from annotations.core.time import to_us
from annotations.uploads.models import Correction
from annotations.uploads.services.ingest_path import ingest_path
from evaluation.doubts.models import DoubtfulLabel
from harweb.accounts.services import create_user, sign_in_url
from harweb.projects.services import create_project
from tests.access.table import FEATURES
from tests.factories import LABELS, client_of, make_member, make_trial, run_jobs
from tests.filmed_trial import write_motion, write_sound, write_video
from tests.made_files import sensor_csv, write_files
from tests.reviewed import labelled_by

SECRET_START = 2.345678
"""Where the first label of `trial` starts, which `blind` must never learn."""
SECONDS = 20


def build_world(name, scratch):
    """Return the project's `people` by role, and the `ids` of its things by name."""
    owner = create_user(f"demo-{name}-owner")
    project = create_project(name, owner)
    people = {"owner": owner}
    for role in ("reviewer", "annotator", "viewer"):
        people[role] = make_member(project, role, f"demo-{name}-{role}")
    people["blind"] = make_member(project, "annotator", f"demo-{name}-blind")
    world = SimpleNamespace(project=project, people=people, ids={"project": project.pk})
    client = client_of(owner)

    def call(path, body=None, method="post"):
        reply = getattr(client, method)(f"/api/v1/{path.format(**world.ids)}", body)
        assert reply.status_code < 300, (path, reply.data)
        run_jobs()
        return reply.data

    trial = _add_trials(world, scratch / name)
    _add_experiment(world, call)
    _add_uploads(world, call, client)
    _add_team_work(world, trial, call)
    for feature in FEATURES:
        if hasattr(feature, "add_to_world"):
            feature.add_to_world(world, call)
    return world


def _add_trials(world, scratch):
    for subject, start in (("demo-a", SECRET_START), ("demo-b", 2.5)):
        labels = f"start,end,label\n{start},9,walk\n9,19,sit\n"
        folder = write_files(scratch / subject / "t1", {"labels.csv": labels})
        write_motion(folder / "wrist_acc.csv", SECONDS)
        write_motion(folder / "ankle_acc.csv", SECONDS, early_s=0.5)
        write_sound(folder / "wrist_mic.wav", SECONDS)
    write_video(scratch / "demo-a" / "t1" / "camera.webm", 1)
    assert not ingest_path(world.project, scratch).problems
    trial, tier = world.project.trials.get(subject__name="demo-a"), main_tier(world.project)
    world.ids |= {stream.name: stream.pk for stream in trial.streams.all()}
    world.ids |= {activity.name: activity.pk for activity in tier.activities.all()}
    world.ids |= {
        "trial": trial.pk,
        "subject": trial.subject_id,
        "tier": tier.pk,
        "truth": trial.tracks.get().pk,
        "label_original": trial.originals.get(holds_labels=True).pk,
        "sensor_original": trial.originals.filter(holds_labels=False).first().pk,
    }
    return trial


def _add_experiment(world, call):
    design = {"method": "windows", "parameters": {"classifier": "lda"}}
    experiment = call("projects/{project}/experiments/", design)["id"]
    run = world.project.experiments.get(pk=experiment).runs.get()
    world.ids |= {"experiment": experiment, "run": run.pk}
    world.ids["result"] = run.experiment.results.get(variant="").pk
    world.ids["job"] = run.experiment.job_id
    predictions = [
        {"trial_id": world.ids["trial"], "intervals": [{"start": 3, "end": 12, "label": "walk"}]}
    ]
    call("projects/{project}/predictions/", {"name": "Demo import", "predictions": predictions})
    world.ids["imported"] = world.project.experiments.first().results.get().pk
    study = {"activity": "sit", "method": "svd", "parameters": {"query_s": 2}}
    world.ids["study"] = call("projects/{project}/placement-studies/", study)["id"]
    world.ids["export"] = call("projects/{project}/exports/")["id"]


def _add_uploads(world, call, client):
    content = sensor_csv()
    for name in ("arrived", "upload"):
        files = [{"path": f"demo-c/{name}/wrist_acc.csv", "size": len(content)}]
        world.ids[name] = call("projects/{project}/uploads/", {"files": files})["id"]
        chunk = f"/api/v1/uploads/{world.ids[name]}/files/0/"
        client.put(chunk, content, content_type="application/octet-stream")
    call("uploads/{upload}/read/")
    world.ids["item"] = call("uploads/{upload}/", method="get")["items"][0]["id"]
    world.ids["correction"] = Correction.objects.create(project=world.project, shape="demo").pk


def _add_team_work(world, trial, call):
    ids, people, project = world.ids, world.people, world.project
    ids["spare_trial"] = make_trial(project, "demo-b/spare", labels=None).pk
    ids["binned"] = make_trial(project, "demo-b/binned", labels=None).pk
    call("projects/{project}/bin/", {"kind": "trial", "id": ids["binned"]})
    ids["spare_tier"] = call("projects/{project}/tiers/", {"name": "Posture"})["id"]
    ids["member"] = project.members.get(user=people["blind"]).pk
    ids["invitation"] = call("projects/{project}/invitations/", {"role": "viewer"})["id"]
    ids["sign_in_key"] = sign_in_url(people["viewer"]).partition("key=")[2]
    ids["token"] = call("account/tokens/", {"name": "Demo"})["id"]

    ids["blind_track"] = labelled_by(people["blind"], trial, LABELS[:2], blind=True).pk
    ids["submitted"] = labelled_by(people["owner"], trial, [(SECRET_START, 8, "walk")]).pk
    call("tracks/{submitted}/submit/")
    remark = {"target": "trial", "target_id": trial.pk, "text": f"Starts at {SECRET_START}"}
    thread = call("projects/{project}/threads/", remark | {"start": SECRET_START})
    ids |= {"thread": thread["id"], "comment": thread["comments"][0]["id"]}
    call("projects/{project}/baseline/", {"result": ids["result"]})
    ids["doubt"] = DoubtfulLabel.objects.create(
        tier_id=ids["tier"],
        trial=trial,
        start_us=to_us(SECRET_START),
        end_us=to_us(9),
        labelled_id=ids["walk"],
        suggested_id=ids["sit"],
        confidence=0.9,
        score=0.9,
    ).pk
