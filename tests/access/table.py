"""Who may do what. Every route and method has a row; `{name}` is an id from `tests.world`."""

import json
import re
from dataclasses import dataclass, field

ANYONE, SIGNED_IN, ADMIN = "anyone", "signed in", "admin"
VIEWER, ANNOTATOR, REVIEWER, OWNER = "viewer", "annotator", "reviewer", "owner"


@dataclass(frozen=True)
class Row:
    least: str
    request: str
    body: dict = field(default_factory=dict)
    status: int | None = None
    """What those who may get, where the world's state makes that no success."""
    hidden: bool = False
    """It shows others' labels or predictions, so someone labelling blind is refused."""
    personal: int | None = None
    """The thing is the owner's own, and every other member gets this status."""

    def filled(self, ids, **foreign):
        """Return the method, URL and body. `foreign` ids stand only in the query and the body."""
        method, template = self.request.split()
        path, mark, query = template.partition("?")
        mixed = ids | foreign
        body = re.sub(r'"\{(\w+)\}"', lambda name: str(mixed[name[1]]), json.dumps(self.body))
        return method, path.format(**ids) + mark + query.format(**mixed), body if self.body else ""


def pages(least, *paths, **options):
    return [Row(least, f"GET {path}", **options) for path in paths]


def reads(least, *paths, **options):
    return pages(least, *(f"/api/v1/{path}" for path in paths), **options)


def api(least, request, body=None, **options):
    return Row(least, request.replace(" ", " /api/v1/"), body or {}, **options)


P, T, R = "projects/{project}/", "trials/{trial}/", "results/{result}/"
E, S, TRUTH = "experiments/{experiment}/", "streams/{wrist_acc}/", "tracks/{truth}/"
SPAN, ERROR = "start=1&end=3", {"trial": "{trial}", "start": 1, "end": 2}
DESIGN = {"method": "windows", "tier": "{tier}"}

ACCOUNTS = [
    *pages(ANYONE, "/sign-in/", "/sign-in/forgot/", "/api/v1/schema/"),
    Row(ANYONE, "GET /sign-in/link/?key={sign_in_key}"),
    Row(ANYONE, "GET /sign-in/invitation/?key=no", status=403),
    Row(ANYONE, "GET /healthz", status=503),
    Row(ANYONE, "POST /sign-in/"),
    Row(ANYONE, "POST /sign-in/forgot/"),
    Row(ANYONE, "POST /sign-in/invitation/?key=no", status=403),
    Row(SIGNED_IN, "POST /sign-out/"),
    *pages(SIGNED_IN, "/", "/account/", "/inbox/", "/my-work/"),
    *reads(SIGNED_IN, "account/", "account/tokens/", "inbox/", "my-work/", "projects/"),
    *reads(SIGNED_IN, "methods/", "docs/"),
    api(SIGNED_IN, "PATCH account/", {"full_name": "Demo"}),
    api(SIGNED_IN, "POST account/password/", {"new": "a long demo phrase"}),
    api(SIGNED_IN, "POST account/tokens/", {"name": "Demo"}),
    api(SIGNED_IN, "POST inbox/read/", {"until": 1}),
    api(SIGNED_IN, "POST projects/", {"name": "Demo"}),
    api(VIEWER, "DELETE account/tokens/{token}/", personal=404),
    *pages(ADMIN, "/server/", "/api/v1/server/"),
]

TEAM = [
    *pages(VIEWER, *(f"/{P}{page}/" for page in ("team", "log", "bin", "jobs", "board"))),
    *reads(VIEWER, P, *(f"{P}{part}/" for part in ("members", "log", "bin", "jobs"))),
    *reads(VIEWER, "jobs/{job}/", P + "threads/?target=trial&target_id={trial}"),
    *pages(VIEWER, f"/{P}board/time/?tier={{tier}}"),
    *reads(VIEWER, P + "board/?tier={tier}", P + "labelled-time/?tier={tier}"),
    *reads(OWNER, P + "invitations/"),
    api(OWNER, f"PATCH {P}", {"name": "Demo"}),
    api(OWNER, f"POST {P}erase/", {"name": "ours"}),
    api(OWNER, f"POST {P}invitations/", {"role": "viewer"}),
    api(OWNER, "DELETE invitations/{invitation}/"),
    api(OWNER, "PATCH members/{member}/", {"role": "annotator"}),
    api(OWNER, "DELETE members/{member}/"),
    api(OWNER, "POST subjects/{subject}/erase/", {"name": "demo-a"}),
    api(OWNER, f"POST {P}bin/erase/", {"kind": "trial", "id": "{binned}"}),
    api(REVIEWER, f"POST {P}bin/", {"kind": "trial", "id": "{trial}"}),
    api(REVIEWER, f"POST {P}bin/restore/", {"kind": "trial", "id": "{binned}"}),
    api(REVIEWER, "POST jobs/{job}/cancel/"),
    api(ANNOTATOR, f"POST {P}threads/", {"target": "trial", "target_id": "{trial}", "text": "a"}),
    api(ANNOTATOR, "PATCH threads/{thread}/", {"resolved": True}, hidden=True),
    api(ANNOTATOR, "POST threads/{thread}/comments/", {"text": "a"}, hidden=True),
    api(ANNOTATOR, "DELETE comments/{comment}/", personal=403),
    api(
        REVIEWER,
        f"POST {P}assignments/",
        {"trials": ["{trial}"], "people": ["demo-ours-annotator"], "tier": "{tier}"},
    ),
    api(REVIEWER, "DELETE tracks/{blind_track}/assignment/"),
    api(ANNOTATOR, f"POST {TRUTH}submit/", hidden=True),
    api(REVIEWER, "POST tracks/{submitted}/approve/"),
    api(REVIEWER, "POST tracks/{submitted}/send-back/", {"reason": "a"}),
    *pages(VIEWER, f"/{P}agreement/", f"/{P}doubts/", f"/{T}adjudicate/"),
    *reads(VIEWER, P + "agreement/?tier={tier}", "tiers/{tier}/doubts/", P + "baseline/"),
    *reads(VIEWER, TRUTH + "agreement/?other={submitted}", hidden=True),
    *reads(VIEWER, R + "verdicts/", E + "sign-offs/", hidden=True),
    api(REVIEWER, "POST tiers/{tier}/doubts/"),
    api(ANNOTATOR, "POST doubts/{doubt}/settle/", {"state": "fixed"}, hidden=True),
    api(ANNOTATOR, f"POST {R}verdicts/", ERROR | {"verdict": "unclear"}, hidden=True),
    api(REVIEWER, f"POST {E}sign-offs/", {"decision": "signed_off"}),
    api(REVIEWER, f"POST {P}baseline/", {"result": "{result}"}),
]

RECORDINGS = [
    *pages(VIEWER, f"/{P}", f"/{P}subjects/", f"/{P}export/", f"/{T}"),
    *pages(REVIEWER, f"/{P}upload/?trial={{trial}}", f"/{P}upload/?upload={{upload}}"),
    *reads(VIEWER, P + "subjects/", P + "trials/", "subjects/{subject}/", T, S, T + "originals/"),
    *reads(VIEWER, "originals/{sensor_original}/file/"),
    *reads(VIEWER, "originals/{label_original}/file/", "exports/{export}/file/", hidden=True),
    *reads(VIEWER, T + "label-file/", T + "label-file/?track={submitted}", hidden=True),
    *reads(REVIEWER, P + "uploads/", P + "corrections/", "uploads/{upload}/"),
    *reads(REVIEWER, "upload-items/{item}/"),
    api(VIEWER, f"POST {P}exports/", {"tier": "{tier}"}, hidden=True),
    api(REVIEWER, "PATCH subjects/{subject}/", {"name": "demo-z"}),
    api(REVIEWER, f"PATCH {T}", {"notes": "a"}),
    api(REVIEWER, f"PATCH {S}", {"placement": "hip"}),
    api(REVIEWER, f"DELETE {S}"),
    api(REVIEWER, "POST streams/{camera}/convert/"),
    api(REVIEWER, f"POST {P}ingest/", status=400),
    api(REVIEWER, f"POST {P}uploads/", {"files": [{"path": "a", "size": 1}], "trial": "{trial}"}),
    api(REVIEWER, "PUT uploads/{arrived}/files/0/"),
    api(REVIEWER, "POST uploads/{arrived}/read/"),
    api(REVIEWER, "PATCH uploads/{upload}/items/", {"items": ["{item}"], "changes": {"name": "a"}}),
    api(REVIEWER, "POST uploads/{upload}/store/"),
    api(REVIEWER, "DELETE uploads/{upload}/"),
    api(REVIEWER, "DELETE corrections/{correction}/"),
]

LABELS = [
    *pages(VIEWER, f"/{P}activities/", f"/{T}timeline/", f"/{T}timeline/?tier={{tier}}"),
    *pages(VIEWER, f"/{T}timeline/?track={{submitted}}", hidden=True),
    *reads(VIEWER, P + "tiers/", "tiers/{tier}/", "activities/{walk}/", T + "tracks/"),
    *reads(VIEWER, f"{S}window/?{SPAN}", f"{S}change-points/?{SPAN}", S + "alignment/"),
    *reads(VIEWER, "streams/{wrist_mic}/spectrogram/?" + SPAN, "streams/{camera}/media/"),
    *reads(VIEWER, S + "suggested-offset/?reference={ankle_acc}", P + "timeline-layout/"),
    *reads(VIEWER, TRUTH, TRUTH + "labels/", TRUTH + "changes/", hidden=True),
    *reads(VIEWER, TRUTH + "revisions/", TRUTH + "revisions/1/", hidden=True),
    api(VIEWER, f"PUT {P}timeline-layout/"),
    api(ANNOTATOR, f"PUT {S}alignment/", {"offset": 1}),
    api(ANNOTATOR, f"POST {T}working-track/", {"tier": "{tier}"}),
    api(
        ANNOTATOR,
        f"POST {TRUTH}edits/",
        {"add": [{"start": 0, "end": 1, "activity": "{walk}"}]},
        hidden=True,
    ),
    api(ANNOTATOR, f"POST {TRUTH}revisions/0/restore/", hidden=True),
    api(REVIEWER, f"POST {P}tiers/", {"name": "Demo"}),
    api(REVIEWER, "PATCH tiers/{tier}/", {"name": "Demo"}),
    api(REVIEWER, "DELETE tiers/{spare_tier}/"),
    api(REVIEWER, "POST tiers/{tier}/activities/", {"name": "Demo"}),
    api(REVIEWER, "PATCH activities/{walk}/", {"name": "Demo"}),
    api(REVIEWER, "DELETE activities/{walk}/"),
    api(REVIEWER, "POST activities/{walk}/merge/", {"into": "{sit}"}),
    *reads(ANNOTATOR, TRUTH + "suggestions/", hidden=True),
    api(ANNOTATOR, f"POST {TRUTH}suggestions/", hidden=True),
    api(ANNOTATOR, f"DELETE {TRUTH}suggestions/", hidden=True),
    api(ANNOTATOR, f"POST {TRUTH}suggestions/reject/", {"start": 1, "end": 2}, hidden=True),
    *reads(VIEWER, T + "segmenters/", T + "segments/"),
    *reads(VIEWER, T + "segments/stages/", status=404),
    api(ANNOTATOR, f"POST {T}segments/", {"segmenter": "windows"}),
    api(ANNOTATOR, f"DELETE {T}segments/"),
]

EXPERIMENTS = [
    *pages(VIEWER, f"/{P}experiments/", f"/{P}placement/"),
    *pages(REVIEWER, f"/{P}experiments/new/?from={{experiment}}"),
    *pages(VIEWER, f"/{E}", f"/{R}", f"/{R}report/", f"/{R}list/?part=correct", hidden=True),
    *pages(VIEWER, f"/{R}{T}?{SPAN}", f"/{R}{T}picture.svg?{SPAN}", f"/{R}{T}stages/", hidden=True),
    *reads(VIEWER, P + "experiments/", P + "results/", P + "placement-studies/"),
    *reads(VIEWER, "placement-studies/{study}/"),
    *reads(VIEWER, E, E + "record/", E + "folds/", "runs/{run}/", hidden=True),
    *reads(VIEWER, R, R + "score/", R + "segments/", R + "predictions/", hidden=True),
    *reads(VIEWER, R + T, R + T + "stages/", R + "files/report.csv", hidden=True),
    api(REVIEWER, f"POST {P}experiments/", DESIGN),
    api(REVIEWER, f"POST {P}experiments/check/", DESIGN),
    api(REVIEWER, f"PATCH {E}", {"notes": "a"}),
    api(REVIEWER, f"POST {E}resume/"),
    api(REVIEWER, f"POST {E}repeat/"),
    api(REVIEWER, f"POST {E}apply/", {"trial": "{spare_trial}"}),
    api(REVIEWER, f"POST {R}rescore/"),
    api(REVIEWER, f"POST {P}placement-studies/", {"activity": "sit"}),
    api(ANNOTATOR, f"POST {T}placement-check/", {"start": 9, "end": 19, "tier": "{tier}"}),
    api(REVIEWER, f"POST {T}placements/", {"moves": [{"stream": "{wrist_acc}", "placement": "a"}]}),
]

BOTH = "result={result}&result={imported}"
PREDICTIONS = [{"trial_id": "{trial}", "intervals": [{"start": 1, "end": 5, "label": "walk"}]}]
COMPARISONS = [
    *pages(VIEWER, f"/{P}compare/", f"/{P}compare/?experiment={{experiment}}"),
    *pages(VIEWER, f"/{P}compare/?{BOTH}", hidden=True),
    *pages(VIEWER, f"/{P}compare/list/?{BOTH}&of_result={{result}}", hidden=True),
    *pages(REVIEWER, f"/{P}experiments/import/"),
    *reads(VIEWER, f"{P}comparison/?{BOTH}", f"{P}comparison/files/set.csv?{BOTH}", hidden=True),
    *reads(VIEWER, P + "comparison/events/?right={result}&wrong={imported}", hidden=True),
    api(REVIEWER, f"POST {P}predictions/", {"name": "a", "predictions": PREDICTIONS}),
    api(REVIEWER, f"POST {P}prediction-files/", status=400),
]

TABLE = [*ACCOUNTS, *TEAM, *RECORDINGS, *LABELS, *EXPERIMENTS, *COMPARISONS]
