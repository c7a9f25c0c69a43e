import test from "ava";
import fc from "fast-check";
import { stringify } from "smol-toml";
import { writeCoreMetadata } from "../../../core/formats/core-metadata.ts";
import { readCoreMetadata } from "../../../core/formats/core-metadata-reader.ts";
import { writeStaticToml } from "../../../core/formats/static-toml.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { python } from "../../support/python.ts";
import { resolveDemo } from "../../support/resolve.ts";

const pieces = (...parts) =>
  fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength: 6 }).map((all) => all.join(""));
const AWKWARD = ["a", "Zoë", "日本", "🦀", " b", ":", ";", '"', "'", "\\", "(", "<", "@", ".", "#"];
const line = pieces(...AWKWARD).map((text) => text.trim());
const text = pieces(...AWKWARD, "\n", "\n\n", "\nName: x\n", '"""', ",");
const requirement = fc.constantFrom(
  "alpha",
  "Beta[x,y] >= 1.0, <2",
  "gamma; os_name == 'nt' or python_version < '3.10'",
  "delta @ https://example.org/d.zip",
  "epsilon @ https://example.org/e.zip ; os_name == 'nt'",
);
const person = fc.oneof(
  fc.record({ name: line }),
  fc.record({ email: fc.constant("a@example.org") }),
  fc.record({ name: line.map((name) => `${name}, Ltd`), email: fc.constant("b@example.org") }),
);
const list = (item) => fc.array(item, { maxLength: 3 });

const table = fc.record(
  {
    name: fc.constantFrom("demo", "Demo_Project.x"),
    version: fc.constantFrom("1", "v1.02-RC.1", "2!1.0.post1.dev2+A_b"),
    description: line,
    readme: fc.record({ text, "content-type": fc.constantFrom("text/markdown", "text/x-rst") }),
    "requires-python": fc.constantFrom(">=3.9", ">= 3.9, != 3.10.*"),
    license: fc.oneof(
      fc.constant("mit or (apache-2.0 and isc)"),
      fc.record({ text: text.map((t) => `x${t}x`) }),
    ),
    authors: list(person),
    maintainers: list(person),
    keywords: list(line),
    classifiers: list(line),
    dependencies: list(requirement),
    "optional-dependencies": fc.dictionary(
      fc.constantFrom("A__b", "c", "constructor"),
      list(requirement),
    ),
    urls: fc.dictionary(line, fc.constant("https://example.org/a,b"), { maxKeys: 3 }),
    scripts: fc.constant({ "my.tool": "demo:main" }),
    "entry-points": fc.constant({ "a.b": { c: "demo" } }),
    "import-names": fc.subarray(["demo", "_native ;private"]),
  },
  { requiredKeys: ["name", "version"] },
);

const resolveToml = (toml) =>
  resolveDemo(writeFiles(scratchDirectory(), { "pyproject.toml": toml }));
const tables = fc.sample(table, { seed: 621, numRuns: 300 });
const resolved = await Promise.all(tables.map((project) => resolveToml(stringify({ project }))));

const COMPARE = `
from email.headerregistry import HeaderRegistry
from packaging.licenses import canonicalize_license_expression
from packaging.markers import Marker
from packaging.metadata import Metadata
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version

def addresses(header):
    return [(a.display_name, a.addr_spec) for a in HeaderRegistry()("to", header).addresses] if header else []

def for_extra(text, extra):
    requirement = Requirement(text)
    condition = f'extra == "{extra}"'
    if requirement.marker:
        condition = ("({}) and {}" if " or " in text else "{} and {}").format(requirement.marker, condition)
    requirement.marker = Marker(condition)
    return requirement

faults = []
for table, text in data:
    got = Metadata.from_email(text)
    extras = {canonicalize_name(k): v for k, v in table.get("optional-dependencies", {}).items()}
    license = table.get("license")
    pairs = [
        (got.metadata_version, "2.5" if "import-names" in table else "2.4"),
        (got.name, table["name"]),
        (str(got.version), str(Version(table["version"]))),
        (got.summary, table.get("description")),
        (got.description, table.get("readme", {}).get("text")),
        (got.description_content_type, table.get("readme", {}).get("content-type")),
        (got.requires_python or SpecifierSet(), SpecifierSet(table.get("requires-python", ""))),
        (got.license_expression, canonicalize_license_expression(license) if isinstance(license, str) else None),
        (got.license and got.license.replace("\\n" + " " * 8, "\\n"), license["text"] if isinstance(license, dict) else None),
        (got.keywords or [], table.get("keywords", [])),
        (got.classifiers or [], table.get("classifiers", [])),
        (got.project_urls or {}, table.get("urls", {})),
        (got.provides_extra or [], list(extras)),
        (got.requires_dist or [], [*map(Requirement, table.get("dependencies", [])), *(for_extra(r, e) for e in extras for r in extras[e])]),
        (got.import_names, [n.replace(" ;", "; ") for n in table["import-names"]] if "import-names" in table else None),
    ]
    for role in ("author", "maintainer"):
        people = table.get(role + "s", [])
        pairs.append((getattr(got, role) or "", ", ".join(p["name"] for p in people if "email" not in p)))
        pairs.append((addresses(getattr(got, role + "_email")), [(p.get("name", ""), p["email"]) for p in people if "email" in p]))
    faults += [f"{a!r} != {b!r}" for a, b in pairs if a != b]
return faults`;

test("generated tables survive our writer and packaging's reader", (t) => {
  const pairs = tables.map((project, index) => [project, resolved[index].metadata]);
  t.deepEqual(python(COMPARE, pairs), []);
});

test("our reader gives back what our writer was given", (t) => {
  for (const { metadata } of resolved) {
    t.is(writeCoreMetadata(readCoreMetadata(metadata, "/METADATA").project), metadata);
  }
});

test("the static TOML, fed back in, gives the same table", async (t) => {
  for (const { project } of resolved) {
    t.deepEqual((await resolveToml(writeStaticToml(project))).project, project);
  }
});

test("no line break of Python's lets licence text start a header", async (t) => {
  const breaks = ["\\n", "\\r", "\\f", "\\u000b", "\\u001c", "\\u0085", "\\u2028", "\\n\\n"];
  const license = breaks.map((each) => `a${each}Requires-Dist: injected`).join("");
  const { metadata } = await resolveDemo({ project: `license = { text = "${license}" }` });
  const starts = python("return [l for l in data.splitlines() if not l.startswith(' ')]", metadata);
  t.deepEqual(starts, ["Metadata-Version: 2.4", "Name: demo", "Version: 1.0", "License: a"]);
});
