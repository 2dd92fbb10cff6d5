"""Find saved models whose file is gone or damaged."""

from collections.abc import Iterator

from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.portable.archive import is_whole
from harweb.hosting.damage import Damage


def damage_in_models(thorough: bool) -> Iterator[Damage]:
    ready = SavedModel.with_binned.filter(is_ready=True)
    for saved in ready.select_related("project"):
        if not is_whole(saved.path) and ready.filter(pk=saved.pk).exists():
            yield Damage(
                f"The file of the model {saved}, in {saved.project}, is gone or damaged.",
                f"Copy {saved.path} from a backup, or erase the model from the bin.",
            )
