"""A design, written as a command's options."""

from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from annotations.core.text import decode
from evaluation.recognition.registry import DEFAULT_METHOD, method_names
from evaluation.recognition.running.design import Design, Protocol, Split, value_text
from evaluation.recognition.running.split_files import read_splits
from harweb.errors import InputError


def add_design_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument

    def repeatable(flag: str, metavar: str, help: str) -> None:
        add(flag, action="append", default=[], metavar=metavar, help=f"{help}; repeatable")

    add("--method", help=f"{', '.join(method_names())} (default: {DEFAULT_METHOD})")
    add("--protocol", help=f"{', '.join(Protocol)} (default: {Protocol.USER_INDEPENDENT})")
    add("--folds", type=int, metavar="K", help="test on K groups of subjects, not on each")
    add("--blocks", type=int, metavar="K", help="cut a subject's only trial into K blocks of time")
    margin = f"left out of training around a tested block (default: {Design.margin_s:g})"
    add("--margin", type=float, metavar="SECONDS", help=margin)
    add("--isolated", action="store_true", help="classify the truth's own events")
    repeatable("--set", "KEY=VALUE", "set a parameter")
    repeatable("--sweep", "KEY=V1,V2,...", "run once for each value")
    add("--nested", action="store_true", help="also choose the sweep's point in the training folds")
    repeatable("--trials", "PICK", "use only a SUBJECT, SUBJECT/TRIAL, s1* or ATTRIBUTE=VALUE")
    repeatable("--without", "PICK", "leave these trials out")
    repeatable("--train", "PICK", "a fixed split: train on these")
    repeatable("--test", "PICK", "a fixed split: predict these, labelled or not")
    add("--split", type=Path, metavar="FILE", help="a fixed split, as a saved folds.csv has it")
    repeatable("--drop", "ACTIVITY", "neither train on nor score its time")
    repeatable("--merge", "CLASS=A,B,...", "treat these activities as one class, or as NULL")
    add("--seed", type=int, metavar="N", help="(default: 0)")


def design_from_flags(flags: Mapping[str, Any]) -> Design:
    splits = [Split(flags["train"], flags["test"])] if flags["train"] or flags["test"] else []
    if file := flags["split"]:
        splits += read_splits(decode(file.read_bytes(), file=str(file)).text, str(file))
    return Design(
        method=flags["method"] or DEFAULT_METHOD,
        parameters=dict(read_pairs("--set", flags["set"])),
        sweep=_lists("--sweep", flags["sweep"]),
        protocol=flags["protocol"] or (Protocol.FIXED if splits else Protocol.USER_INDEPENDENT),
        folds=flags["folds"],
        splits=splits,
        trials=flags["trials"],
        without=flags["without"],
        drop=flags["drop"],
        merge=_lists("--merge", flags["merge"]),
        isolated=flags["isolated"],
        seed=flags["seed"] or 0,
        blocks=flags.get("blocks"),
        margin_s=Design.margin_s if flags.get("margin") is None else flags["margin"],
        nested=flags.get("nested", False),
    )


def given_flags(flags: Mapping[str, Any]) -> list[str]:
    """Return those of the design's options that were given."""
    parser = ArgumentParser()
    add_design_flags(parser)
    defaults = vars(parser.parse_args([]))
    return [
        f"--{name}" for name, default in defaults.items() if flags.get(name, default) != default
    ]


def flags_of(design: Design) -> list[str]:
    """Return the options that ask for this design. Several splits are left to a folds.csv."""
    given = {name: value for name, value in design.parameters.items() if name not in design.sweep}
    one_split = design.splits[0] if len(design.splits) == 1 else Split()
    values: dict[str, Sequence[object]] = {
        "--method": [design.method],
        "--protocol": [design.protocol],
        "--folds": [design.folds] if design.folds else [],
        "--blocks": [design.blocks] if design.blocks else [],
        "--margin": [value_text(design.margin_s)] if design.margin_s != Design.margin_s else [],
        "--set": [f"{name}={value_text(value)}" for name, value in given.items()],
        "--sweep": _joined(design.sweep),
        "--trials": design.trials,
        "--without": design.without,
        "--train": one_split.train,
        "--test": one_split.test,
        "--split": ["folds.csv"] if len(design.splits) > 1 else [],
        "--drop": design.drop,
        "--merge": _joined(design.merge),
        "--seed": [design.seed] if design.seed else [],
    }
    words = [word for flag, each in values.items() for one in each for word in (flag, str(one))]
    return words + ["--isolated"] * design.isolated + ["--nested"] * design.nested


def _joined(lists: Mapping[str, Sequence[object]]) -> list[str]:
    return [f"{key}={','.join(map(value_text, values))}" for key, values in lists.items()]


def read_pairs(flag: str, given: Sequence[str]) -> list[tuple[str, str]]:
    if bare := [pair for pair in given if "=" not in pair]:
        raise InputError(f"Write {flag} {bare[0]} as {flag} KEY=VALUE.")
    return [(key.strip(), value) for key, _, value in (pair.partition("=") for pair in given)]


def _lists(flag: str, given: Sequence[str]) -> dict[str, list[str]]:
    lists: dict[str, list[str]] = {}
    for key, values in read_pairs(flag, given):
        lists.setdefault(key, []).extend(map(str.strip, values.split(",")))
    return lists
