import shutil
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from annotations.activities.services import tier_named
from evaluation.recognition.registry import DEFAULT_METHOD, method_names
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.flags import read_pairs
from evaluation.results.models import Result
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.serializers import SavedModelSerializer
from evaluation.saved_models.services.erasure import delete_model
from evaluation.saved_models.services.training import keep_result, pick_trials, train_model
from harweb.commands import HarwebCommand
from harweb.errors import InputError
from harweb.files import atomic_file
from harweb.jobs.local import run_locally
from harweb.projects.services import project_named


class Command(HarwebCommand):
    help = "Train a model on a project's labels, and keep it. It also shows in the browser."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        repeated: dict[str, Any] = {"action": "append", "default": []}
        add("--project", required=True, metavar="NAME")
        add("--name", required=True, metavar="MODEL", help="a name in use gets its next version")
        add("--method", help=f"{', '.join(method_names())} (default: {DEFAULT_METHOD})")
        add("--set", metavar="KEY=VALUE", help="set a parameter; repeatable", **repeated)
        picks = "use only a SUBJECT, SUBJECT/TRIAL, s1* or ATTRIBUTE=VALUE; repeatable"
        add("--trials", metavar="PICK", help=picks, **repeated)
        add("--without", metavar="PICK", help="leave these trials out; repeatable", **repeated)
        add("--seed", type=int, metavar="N", help="(default: 0)")
        add("--tier", default="", metavar="NAME", help="where a project has several")
        add("--result", type=int, metavar="ID", help="train as this result did, with its tuning")
        add("--workers", type=int, metavar="N", help="how many processes share the work")
        add("--save", type=Path, metavar="FILE", help="also write the model as a file")
        add("--json", action="store_true", help="print the model and its card as JSON")

    def handle(self, *args: Any, **flags: Any) -> None:
        if (flags["workers"] or 0) < 0:
            raise InputError(f"--workers must be 1 or more, not {flags['workers']}.")
        if flags["save"] and flags["save"].is_dir():
            raise InputError("This is a folder. Name the model's file.", file=str(flags["save"]))
        saved = _start(flags)
        assert saved.job
        try:
            run_locally(saved.job, self.note, flags["workers"])
        except BaseException:
            delete_model(saved)  # Its version stays free for the next try.
            raise
        saved = SavedModel.objects.get(pk=saved.pk)
        card = saved.card
        for warning in card.warnings:
            self.note(f"warning: {warning}")
        if flags["save"]:
            with atomic_file(flags["save"]) as partial:
                shutil.copyfile(saved.path, partial)
            self.note(f"Wrote {flags['save']}")
        if flags["json"]:
            self.print_json(SavedModelSerializer(saved).data)
            return
        self.stdout.write(
            f"Kept {saved}: {card.method}, trained on {len(card.trials)} trial(s) of "
            f"{len(card.subjects)} subject(s).\nIt needs {', '.join(card.sensors) or 'any sensor'}."
            f"\nIt finds {', '.join(card.activities)}."
        )
        self.note(f"`harweb serve` shows this model at {saved.get_absolute_url()}")


def _start(flags: dict[str, Any]) -> SavedModel:
    project, only, without = project_named(flags["project"]), flags["trials"], flags["without"]
    if flags["result"] is None:
        parameters = dict(read_pairs("--set", flags["set"]))
        method, seed = flags["method"] or DEFAULT_METHOD, flags["seed"] or 0
        design = Design(method, parameters, trials=only, without=without, seed=seed)
        return train_model(tier_named(project, flags["tier"]), flags["name"], design, local=True)
    if given := [name for name in ("method", "set", "seed", "tier") if flags[name]]:
        raise InputError(f"A result says how to train. Leave --{given[0]} out.")
    results = Result.objects.filter(experiment__project=project, experiment__deleted_at=None)
    if not (result := results.filter(pk=flags["result"]).first()):
        raise InputError(
            f"{project} has no result {flags['result']}. Its address holds its number."
        )
    trials = pick_trials(result.experiment.tier, only, without) if only or without else None
    return keep_result(result, flags["name"], None, trials, local=True)
