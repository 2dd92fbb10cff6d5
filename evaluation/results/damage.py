"""Find results whose files are damaged. Predictions are kept nowhere else, so none is repaired."""

from collections.abc import Iterator

from evaluation.results.models import Result
from evaluation.scoring.archive import read_predictions, read_score
from harweb.errors import InputError
from harweb.hosting.damage import Damage


def damage_in_results(thorough: bool) -> Iterator[Damage]:
    for result in Result.objects.select_related("experiment__project"):
        try:
            read_score(result.folder, trials=())
            next(read_predictions(result.folder), None)
        except InputError as error:  # A changed byte can also pass for a newer format.
            if Result.objects.filter(pk=result.pk, key=result.key).exists():
                yield Damage(
                    f"Result {result.pk}, {result}, in {result.experiment.project}:", str(error)
                )
