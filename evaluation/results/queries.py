"""The query parameters that the explorer's pages and its API share."""

from dataclasses import fields
from typing import Any

from django.http import QueryDict
from rest_framework import serializers

from evaluation.reports.listing import ORDERS
from evaluation.reports.sections import SECTIONS
from evaluation.results.services.exploring import Filters
from evaluation.scoring.selection import CHOICES, Selection
from harweb.errors import InputError
from harweb.web.fields import IdField, SecondsField


def _names(help_text: str) -> serializers.ListField:
    name = serializers.CharField(allow_blank=True)
    return serializers.ListField(child=name, required=False, help_text=help_text)


def _name(help_text: str) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, help_text=help_text)


def _choice(name: str, help_text: str) -> serializers.ChoiceField:
    return serializers.ChoiceField(CHOICES[name], required=False, help_text=help_text)


class FilterQuery(serializers.Serializer[Any]):
    subject = _names("Keep these subjects, by name.")
    trial = serializers.ListField(child=IdField(), required=False, help_text="Keep these trials.")
    activity = _names("Keep the time in which either side is one of these, NULL included.")
    group = _names("Add the activities of these groups, each written `grouping: group`.")
    todays_names = serializers.BooleanField(
        default=False, help_text="Follow activities that were renamed or merged since the scoring."
    )


class ScoreQuery(FilterQuery):
    edit_distance = serializers.BooleanField(default=False)


class SelectionQuery(FilterQuery):
    part = _choice("part", "A part of the breakdown, or a family of them.")
    block = _choice("block", "A block of the full SET.")
    cell = _choice("cell", "A cell of the SET, or one letter for every cell that has it.")
    truth = _name("The true class.")
    predicted = _name("The predicted class.")
    class_time = _choice("class_time", "A kind of time of one activity against the rest.")
    truth_event = _choice("truth_event", "List the true events with this outcome.")
    predicted_event = _choice("predicted_event", "List the predicted events with this outcome.")
    edge = _choice("edge", "List the correct events whose offset at this edge is in [low, high).")
    low = SecondsField(required=False)
    high = SecondsField(required=False)
    of_activity = _name("An event's class; for a segment the true activity, else the predicted.")
    of_subject = _name("One subject, by name.")
    of_trial = IdField(required=False)
    order = serializers.ChoiceField(list(ORDERS), default="longest")


class ListQuery(SelectionQuery):
    offset = serializers.IntegerField(min_value=0, max_value=2**31, default=0)
    limit = serializers.IntegerField(min_value=1, max_value=10_000, default=20)


class FileQuery(SelectionQuery):
    def get_fields(self) -> dict[str, Any]:
        """Add the page's switches and pagers, so that a file shows what the page does."""
        switches = {
            switch.name: serializers.ChoiceField(list(switch.options), required=False)
            for section in SECTIONS
            for switch in section.switches
        }
        pagers = {
            f"{key}_page": serializers.IntegerField(min_value=1, max_value=2**20, required=False)
            for key in ("breakdown", "set", "strips")
        }
        return {**super().get_fields(), **switches, **pagers}


class MomentQuery(serializers.Serializer[Any]):
    start = SecondsField(min_value=0)
    end = SecondsField(min_value=0)


def read_query(serializer: type[serializers.Serializer[Any]], query: QueryDict) -> dict[str, Any]:
    checked = serializer(data=query)
    if not checked.is_valid():
        name, problems = next(iter(checked.errors.items()))
        problem = next(iter(problems.values()))[0] if isinstance(problems, dict) else problems[0]
        raise InputError(f"The address has an unusable {name}: {problem}")
    return checked.validated_data


def filters_in(values: dict[str, Any]) -> Filters:
    subject, trial, activity, group = (
        [*filter(None, values.get(name, ()))] for name in ("subject", "trial", "activity", "group")
    )
    return Filters(subject, trial, activity, group, values.get("todays_names", False))


def selection_in(values: dict[str, Any]) -> Selection:
    given = {each.name: values[each.name] for each in fields(Selection) if each.name in values}
    given |= {
        bound: SecondsField().to_representation(given[bound])
        for bound in ("low", "high")
        if bound in given
    }
    given["of_trial"] = str(given.get("of_trial", ""))
    return Selection(**given)
