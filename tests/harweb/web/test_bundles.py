"""A bundle does in Node what its modules would."""

import graphlib
import subprocess

import pytest

from harweb.web.bundles import bundle
from tests.servers import ROOT

REPORT = "globalThis.reportError = (error) => console.log(`failed: ${error.message}`);"


def node(folder, script, *options):
    (folder / "bundle.mjs").write_text(REPORT + script)
    done = subprocess.run(
        ["node", *options, folder / "bundle.mjs"], capture_output=True, text=True, check=False
    )
    assert not done.returncode, done.stderr
    return done.stdout.splitlines()


def test_each_form_of_import_gets_what_was_exported_and_a_module_runs_once(tmp_path):
    modules = {
        "shared/parts.js": """
console.log("parts ran");
export const name = "parts";
export class Box {}
export async function later() { return "later"; }
export function* counted() { yield 1; }
""",
        "a/main.js": """
import {
  Box,
  name as other,
} from "../shared/parts.js";
import * as parts from "../shared/parts.js";
import "./effect.js";
const name = "main";
console.log(name, other, Box === parts.Box, await parts.later(), ...parts.counted());
""",
        "a/effect.js": 'console.log(import.meta.url.endsWith("/a/effect.js"));\nexport {};',
    }
    printed = node(tmp_path, bundle(["a/main.js"], modules.__getitem__))
    assert printed == ["parts ran", "true", "main parts true later 1"]


def test_jsdoc_is_left_out_and_the_code_beside_it_is_not(tmp_path):
    source = """
/**
 * Dropped.
 */
/** @type {any} */ (console).log("kept");
  /** Dropped too. */
"""
    script = bundle(["main.js"], lambda _: source)
    assert ("Dropped" in script, node(tmp_path, script)) == (False, ["kept"])


def test_a_dynamic_import_takes_a_module_from_the_bundle_or_else_fetches_it(tmp_path):
    (tmp_path / "outside.mjs").write_text('export default "fetched";')
    modules = {
        "inside.js": 'export default function setUp() { return "bundled"; }\n',
        "main.js": """
const at = (name) => import(new URL(name, import.meta.url).pathname);
console.log((await at("inside.js")).default(), (await at("outside.mjs")).default);
""",
    }
    assert node(tmp_path, bundle(["main.js", "inside.js"], modules.get)) == ["bundled fetched"]


def test_an_entry_that_fails_or_waits_stops_no_other(tmp_path):
    modules = {
        "waits.js": "await new Promise(() => {});",
        "fails.js": 'export const value = 1;\nthrow new Error("broken");\n',
        "works.js": 'console.log("worked"); // to the last line',
    }
    assert node(tmp_path, bundle([*modules], modules.get)) == ["worked", "failed: broken"]


@pytest.mark.parametrize(
    "statement",
    ["export let count = 0;", 'import one from "./a.js";', 'export { a } from "./a.js";'],
)
def test_a_statement_that_would_change_its_meaning_is_refused(statement):
    with pytest.raises(ValueError, match=r"main\.js cannot be bundled"):
        bundle(["main.js"], lambda _: statement)


def test_a_cycle_is_refused():
    with pytest.raises(graphlib.CycleError):
        bundle(["a.js"], {"a.js": 'import "./b.js";', "b.js": 'import "./a.js";'}.get)


def test_every_module_of_ours_can_be_bundled(tmp_path):
    folder = ROOT / "static"
    names = [path.relative_to(folder).as_posix() for path in folder.rglob("*.js")]
    script = bundle(names, lambda name: (folder / name).read_text())
    assert script.count("catch(reportError);") >= len(names) > 100
    node(tmp_path, script, "--check")
