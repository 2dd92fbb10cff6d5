"""Paths, and the recipe's file."""

import pytest

from annotations.recipes.marks import marks_of, pattern_of
from annotations.recipes.patterns import parse_pattern
from annotations.recipes.toml import load_recipe, parse_recipe, recipe_text
from harweb.errors import InputError

WHOLE = """
version = 1

[[files]]
path = "**/{subject}_day{trial}_{stream}.txt"
rate_hz = 64
label_column = 8
streams = [{ name = "ankle \\"L\\"", columns = [2, "y", 4], quantity = "acceleration" }]
channels = { "acc x" = { unit = "µT" } }

[labels]
-1 = "ignored"
1.0 = "null"
"sit down" = "Sitzen ä"
"""


@pytest.mark.parametrize(
    ("pattern", "path", "fields"),
    [
        ("{subject}_{trial}.csv", "a_b_c.csv", {"subject": "a", "trial": "b_c"}),
        ("{subject}_{trial}.csv", "a/b_c.csv", None),
        ("*_{trial}.csv", "a/b_c.csv", None),
        ("**/S{subject}R{trial}.txt", "S01R02.txt", {"subject": "01", "trial": "02"}),
        ("a/**/{label}/*.txt", "a/b/c/walk/1.txt", {"label": "walk"}),
        ("{subject}/{subject}_{trial}.csv", "a_b/a_b_1.csv", {"subject": "a_b", "trial": "1"}),
        ("{trial}/{trial}.csv", "mon/walk.csv", {"trial": "mon_walk"}),
        ("{trial}/{trial2}.csv", "1/1.csv", {"trial": "1_1"}),
        ("{subject} (1)+.csv", "a (1)+.csv", {"subject": "a"}),
        ("{subject}/**", "a/b/c.csv", {"subject": "a"}),
    ],
)
def test_a_field_matches_as_little_as_it_can_and_no_slash(pattern, path, fields):
    match = parse_pattern(pattern).match(path)
    assert (match and match.fields) == fields


@pytest.mark.parametrize("above", ["", "data/", "zip/data/"])
def test_paths_count_from_inside_what_was_given_or_from_a_lone_folder(above):
    paths = ["zip/data/s1/a.csv", "zip/data/s2/a.csv"]
    assert list(parse_pattern(above + "{subject}/a.csv").match_all(paths)) == paths


@pytest.mark.parametrize(
    "pattern",
    [
        "**/{subject}/*_{trial}_{stream}.csv",
        "**/raw/{subject}/{trial}.csv",
        "**/{subject}/s01_*.csv",
    ],
)
def test_the_marks_of_an_example_give_its_pattern_back(pattern):
    path = "study/raw/s01/s01_02_left_foot.csv"
    assert pattern_of(marks_of(path, parse_pattern(pattern).match(path))) == pattern


def test_a_recipe_is_written_as_it_is_read():
    recipe = parse_recipe(WHOLE)
    assert recipe.labels == {"-1": "ignored", "1.0": "null", "sit down": "Sitzen ä"}
    assert parse_recipe(recipe_text(recipe)) == recipe


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WHOLE.replace("version = 1", "version = 2"), "Upgrade harweb"),
        (
            WHOLE.replace("rate_hz", "rate"),
            "rule 1 of files: There is no key 'rate'. Is it rate_hz",
        ),
        (WHOLE.replace("{trial}", "{day}"), "{day} is no field"),
        (WHOLE.replace("= 64", "= -1"), "above zero"),
        (WHOLE.replace("[[files]]", "[files]"), r"Begin each with \[\[files"),
        (WHOLE.replace("= 64", "="), "not TOML.*line 6"),
        (WHOLE.replace('"null"', "[]"), "a line of text"),
        ("", "says nothing"),
    ],
)
def test_a_faulty_recipe_is_named_with_the_place(tmp_path, text, message):
    (tmp_path / "r.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"r.toml: .*{message}"):
        load_recipe(tmp_path / "r.toml")
