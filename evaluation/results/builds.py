"""A result's files, as jobs build them."""

from django.forms import model_to_dict
from django.http import Http404, QueryDict

from evaluation.results.models import Result
from evaluation.results.queries import FileQuery, filters_in, read_query, selection_in
from evaluation.results.services.exploring import Explorer
from evaluation.results.services.files import predictions_csv, result_file
from harweb.accounts.models import User
from harweb.jobs.builds import Build, Report

PREDICTIONS = "predictions.csv"


def inputs_of(explorer: Explorer) -> object:
    """Return all that can change in what is shown of a result. Its arrays never do."""
    result, experiment = explorer.result, explorer.result.experiment
    return (
        (result.key, str(result), experiment.tier.name, model_to_dict(experiment)),
        list(experiment.results.order_by("pk").values_list("pk", flat=True)),
        {name: model_to_dict(activity) for name, activity in explorer.activities.items()},
        list(result.trials.order_by("pk").values_list("trial__subject__name", "trial__name")),
        (explorer.trials, explorer.changes),
    )


def result_with_id(pk: int) -> Result:
    """For a builder. The route has checked who is asking."""
    rows = Result.objects.select_related("experiment__project", "experiment__tier")
    if result := rows.filter(pk=pk).first():
        return result
    raise Http404


def file_build(user: User, result: Result, name: str, query: QueryDict) -> Build:
    arguments = {"result": result.pk, "name": name, "query": query.urlencode()}
    project, inputs = result.experiment.project, inputs_of(Explorer(result))
    return Build(project, user, f"Making {name} of result {result.pk}", _file, arguments, inputs)


def _file(report: Report, result: int, name: str, query: str) -> bytes:
    report(0.1, "Reading the result")
    explorer, asked = Explorer(result_with_id(result)), read_query(FileQuery, QueryDict(query))
    filters = filters_in(asked)
    if name == PREDICTIONS:
        return predictions_csv(explorer.result, filters).encode()
    view = {key: str(value) for key, value in asked.items()}
    report(0.3, f"Writing {name}")
    return result_file(explorer, name, filters, view, selection_in(asked), asked["order"])
