"""A comparison's figures, files and page, as jobs build them."""

from collections.abc import Callable, Sequence
from typing import Any

from django.http import QueryDict
from django.template.defaultfilters import pluralize

from evaluation.comparisons.serializers import ScopeQuery
from evaluation.comparisons.services.comparing import Comparison, export_comparison
from evaluation.reports.comparison.document import as_dict
from evaluation.results.builds import inputs_of, result_with_id
from evaluation.results.models import Result
from evaluation.results.queries import filters_in, read_query
from evaluation.results.services.exploring import Explorer
from harweb.accounts.models import User
from harweb.jobs.builds import Build, Report
from harweb.projects.models import Project
from harweb.web.renderers import JSONRenderer


def comparison_build(
    project: Project,
    user: User,
    results: Sequence[Result],
    query: QueryDict,
    builder: Callable[..., bytes],
    inputs: object = None,
    **more: Any,
) -> Build:
    arguments = {"results": [each.pk for each in results], "query": query.urlencode(), **more}
    inputs = inputs, [inputs_of(Explorer(result)) for result in results]
    title = f"Comparing {len(results)} result{pluralize(results)}"
    return Build(project, user, title, builder, arguments, inputs)


def read_comparison(report: Report, results: Sequence[int], query: str) -> Comparison:
    asked = read_query(ScopeQuery, QueryDict(query))
    comparison = Comparison([*map(result_with_id, results)], filters_in(asked), asked["shared"])
    for number, explorer in enumerate(comparison.explorers):
        report(number / len(results) / 2, f"Reading result {number + 1} of {len(results)}")
        _ = explorer.whole
    report(0.5, "Comparing")
    return comparison


def comparison_json(report: Report, results: list[int], query: str) -> bytes:
    return JSONRenderer().render(as_dict(read_comparison(report, results, query).compared))


def comparison_file(report: Report, results: list[int], query: str, name: str) -> bytes:
    comparison = read_comparison(report, results, query)
    return export_comparison(comparison.compared, name, QueryDict(query).dict(), comparison.notes)
