"""A design, written as a command's options."""

from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from typing import Any

from evaluation.recognition.registry import DEFAULT_METHOD, method_names
from evaluation.recognition.running.design import Design, Protocol, Split
from harweb.errors import InputError


def add_design_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument

    def repeatable(flag: str, metavar: str, help: str) -> None:
        add(flag, action="append", default=[], metavar=metavar, help=f"{help}; repeatable")

    add("--method", help=f"{', '.join(method_names())} (default: {DEFAULT_METHOD})")
    add("--protocol", help=f"{', '.join(Protocol)} (default: {Protocol.USER_INDEPENDENT})")
    add("--folds", type=int, metavar="K", help="test on K groups of subjects, not on each")
    add("--isolated", action="store_true", help="classify the truth's own events")
    repeatable("--set", "KEY=VALUE", "set a parameter")
    repeatable("--sweep", "KEY=V1,V2,...", "run once for each value")
    repeatable("--trials", "PICK", "use only a SUBJECT, SUBJECT/TRIAL, s1* or ATTRIBUTE=VALUE")
    repeatable("--without", "PICK", "leave these trials out")
    repeatable("--train", "PICK", "a fixed split: train on these")
    repeatable("--test", "PICK", "a fixed split: predict these, labelled or not")
    repeatable("--drop", "ACTIVITY", "neither train on nor score its time")
    repeatable("--merge", "CLASS=A,B,...", "treat these activities as one class, or as NULL")
    add("--seed", type=int, metavar="N", help="(default: 0)")


def design_from_flags(flags: Mapping[str, Any]) -> Design:
    splits = [Split(flags["train"], flags["test"])] if flags["train"] or flags["test"] else []
    return Design(
        method=flags["method"] or DEFAULT_METHOD,
        parameters=dict(_pairs("--set", flags["set"])),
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
    )


def _pairs(flag: str, given: Sequence[str]) -> list[tuple[str, str]]:
    if bare := [pair for pair in given if "=" not in pair]:
        raise InputError(f"Write {flag} {bare[0]} as {flag} KEY=VALUE.")
    return [(key.strip(), value) for key, _, value in (pair.partition("=") for pair in given)]


def _lists(flag: str, given: Sequence[str]) -> dict[str, list[str]]:
    lists: dict[str, list[str]] = {}
    for key, values in _pairs(flag, given):
        lists.setdefault(key, []).extend(filter(None, map(str.strip, values.split(","))))
    return lists
