"""Querysets that are turned into SQL once, for the routes that are called many times a second.

Building and compiling a queryset takes several times as long as the database takes to answer it.
Only the SQL is kept: each call asks the database.
"""

from collections.abc import Callable, Sequence
from functools import cache, wraps
from operator import itemgetter
from typing import Any, ParamSpec, TypeVar

from django.db import connection
from django.db.models import Expression, Field, Model, QuerySet, query

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")


def prepared(build: Callable[Arguments, QuerySet[Any, Row]]) -> Callable[Arguments, list[Row]]:
    """Make a function that returns a queryset return its rows.

    Positional arguments are integers or text. The function is given placeholders for them, which
    it can only use in filters. Keyword arguments may shape the query, which is compiled for each
    of their values. Rows are models, with `select_related` and annotations, or a `values_list`.
    """

    @cache
    def statement(count: int, shape: tuple[Any, ...]) -> _Statement:
        any_build: Callable[..., QuerySet[Any, Row]] = build
        return _Statement(any_build(*map(_Placeholder, range(count)), **dict(shape)))

    @wraps(build)
    def rows(*values: Arguments.args, **shape: Arguments.kwargs) -> list[Row]:
        return statement(len(values), tuple(shape.items())).rows(values)

    return rows


class _Placeholder(Expression):
    def __init__(self, position: int) -> None:
        super().__init__(output_field=Field())
        self.position = position

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return "%s", [self]


class _Statement:
    """Django's own steps from a queryset to its rows, with all done ahead that needs no row."""

    def __init__(self, queryset: Any) -> None:
        self._compiler = compiler = queryset.query.get_compiler(queryset.db)
        self._sql, self._parameters = compiler.as_sql()
        self._converters = compiler.get_converters([column for column, *_ in compiler.select])
        plain: dict[type, Callable[[Any], Any]] = {
            query.ValuesListIterable: tuple,
            query.FlatValuesListIterable: itemgetter(0),
        }
        self._make = plain.get(queryset._iterable_class) or _model_maker(compiler)

    def rows(self, values: Sequence[Any]) -> list[Any]:
        bound = [values[p.position] if type(p) is _Placeholder else p for p in self._parameters]
        with connection.cursor() as cursor:
            cursor.execute(self._sql, bound)
            rows = cursor.fetchall()
        return list(map(self._make, self._compiler.apply_converters(rows, self._converters)))


def _model_maker(compiler: Any) -> Callable[[Sequence[Any]], Model]:
    model, places = compiler.klass_info["model"], compiler.klass_info["select_fields"]
    names = [compiler.select[place][0].target.attname for place in places]
    populators: Any = query.get_related_populators  # whose stub is that of a later Django
    related = populators(compiler.klass_info, compiler.select, compiler.using)

    def make(row: Sequence[Any]) -> Model:
        made: Model = model.from_db(compiler.using, names, row[places[0] : places[-1] + 1])
        for each in related:
            each.populate(row, made)
        for name, place in compiler.annotation_col_map.items():
            setattr(made, name, row[place])
        return made

    return make
