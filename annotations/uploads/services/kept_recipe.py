"""The recipe that a project keeps for its later uploads."""

from dataclasses import replace

from django.db import transaction

from annotations.recipes.recipe import Recipe
from annotations.recipes.toml import parse_recipe, recipe_text
from annotations.uploads.models import KeptRecipe
from annotations.uploads.services.corrections import rule_of
from harweb.accounts.models import User
from harweb.projects.access import require
from harweb.projects.models import Project
from harweb.roles import Role


def recipe_of(project: Project) -> Recipe:
    kept = KeptRecipe.objects.filter(project=project).first()
    corrections = tuple(map(rule_of, project.corrections.all()))
    return replace(parse_recipe(kept.text) if kept else Recipe(), corrections=corrections)


@transaction.atomic
def keep_recipe(project: Project, recipe: Recipe) -> None:
    """Its rules come first. Earlier ones stay behind them, for files of other kinds."""
    by_path = replace(recipe.over(recipe_of(project)), corrections=())
    if by_path.files:
        KeptRecipe.objects.update_or_create({"text": recipe_text(by_path)}, project=project)
    for rule in recipe.corrections:
        row = {"options": rule.options, "stated": rule.stated, "example": rule.example[:200]}
        project.corrections.update_or_create(
            row, shape=rule.shape[:200], stream_name=rule.stream[:200]
        )


@transaction.atomic
def replace_recipe(project: Project, recipe: Recipe, user: User) -> None:
    """An empty recipe forgets all rules and corrections."""
    require(user, project, Role.REVIEWER)
    KeptRecipe.objects.filter(project=project).delete()
    project.corrections.all().delete()
    keep_recipe(project, recipe)
