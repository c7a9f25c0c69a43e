import { join } from "node:path";
import test from "ava";
import { ProjectFiles } from "../../../core/files/project-files.ts";
import { parseRequirementsText } from "../../../providers/file/requirements.ts";
import { scratchDirectory } from "../../support/project.ts";
import { python } from "../../support/python.ts";
import { failureOf, rendered, resolveDemo } from "../../support/resolve.ts";
import { damaged, disagreements, joined, pick, samples, several } from "../../support/samples.ts";

function project(text, files = {}, sources = 'dependencies = { file = "r.txt" }') {
  return { dynamic: ["dependencies"], sources, files: { "r.txt": text, ...files } };
}

async function read(text, files = {}) {
  const { project: table, warnings } = await resolveDemo(project(text, files), { env: { T: "x" } });
  return { requirements: table.dependencies, warnings: rendered(warnings) };
}

test("includes work in every spelling, start from their file, and count once", async (t) => {
  const lines = ["-r d/a.txt", "-rd/b.txt", "--requirement d/c.txt", "--requirement=d/d.txt"];
  const files = Object.fromEntries(
    [..."abcde"].map((name) => [`d/${name}.txt`, `-r z.txt\n${name}`]),
  );
  const root = project([...lines, '--requirem "d/e.txt"  # why', "z"].join("\n"), {
    ...files,
    "d/z.txt": "z",
  });
  const { project: table, inputs } = await resolveDemo(root);
  t.deepEqual(table.dependencies, ["z", "a", "b", "c", "d", "e"]);
  t.true(inputs.some((file) => file.endsWith("d/z.txt")));
});

test("hashes vanish quietly, and other options with a warning", async (t) => {
  t.deepEqual(await read("a==1 \\\n  --hash=sha256:aa \\\n  --hash sha256:bb\n  # via b\nb\\"), {
    requirements: ["a==1", "b"],
    warnings: "",
  });
  const { requirements, warnings } = await read("-i https://example.org\n-c pins.txt\na");
  t.deepEqual(requirements, ["a"]);
  t.regex(warnings, /`--index-url` is ignored.*r\.txt:1.*`--constraint pins\.txt` is ignored/s);
});

for (const [line, expected] of [
  ["git+https://example.org/a.git@v1#egg=a", "a @ git+https://example.org/a.git@v1"],
  [
    "git+ssh://git@example.org/a#egg=a[x]&subdirectory=p",
    "a[x] @ git+ssh://git@example.org/a#subdirectory=p",
  ],
  ["a @ https://example.org/a\\\\\n.zip", "a @ https://example.org/a.zip"],
  ["-e git+https://example.org/a#egg=a", "a @ git+https://example.org/a"],
  [
    "https://example.org/a_b-1-py3-none-any.whl",
    "a_b @ https://example.org/a_b-1-py3-none-any.whl",
  ],
  ["a@https://example.org/a.zip;os_name=='nt'", 'a @ https://example.org/a.zip ; os_name == "nt"'],
  ["a @ https://example.org/a;v=1#sha256=ab # why", "a @ https://example.org/a;v=1#sha256=ab"],
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is pip's syntax
  ["a @ https://${T}@example.org/a.zip", "a @ https://${T}@example.org/a.zip"],
]) {
  test(`the line ${JSON.stringify(line)}`, async (t) => {
    t.deepEqual((await read(line)).requirements, [expected]);
  });
}

for (const [line, expected] of [
  ["-e .[dev]", /local path/],
  ["-e other", /local path/],
  ["libs/other", /local path/],
  ["other-1.0.tar.gz", /local path/],
  ["other @ ../other", /local path/],
  ["https://example.org/a.zip", /does not say which project/],
  ["--requirment x", /did you mean `--requirement`/],
  ["-r", /has no value/],
  ['-r "x', /quotes/],
  ["b -r x", /line of its own/],
  ["-r https://example.org/r.txt", /by URL/],
  ["-r ./r.txt", /cycle: r\.txt -> r\.txt/],
  ["b=>2 \\\n --hash=x", /did you mean `>=2`/],
]) {
  test(`the line ${JSON.stringify(line)} is a located error`, async (t) => {
    const failure = await failureOf(project(`a\n${line}\n`));
    t.regex(failure, expected);
    t.regex(failure, /r\.txt:2/);
  });
}

test("a missing include is an error that no fallback hides", async (t) => {
  const sources = 'dependencies = [{ file = "r.txt" }, { value = [] }]';
  t.regex(
    await failureOf(project("-r gone.txt", {}, sources)),
    /`gone\.txt` does not exist.*r\.txt:1/s,
  );
});

test("an include cannot leave the project", async (t) => {
  t.regex(await failureOf(project("-r ../secret", { "../secret": "a" })), /outside the project/);
});

test("a line is limited in length, however it is continued", async (t) => {
  const text = `${"a".repeat(999)}\\\n`.repeat(2000);
  t.regex(await failureOf(project(text)), /length of a line is past the limit/);
});

test("the number of requirements is limited", async (t) => {
  t.regex(await failureOf(project("a\n".repeat(200_001))), /number of requirements is past/);
});

test("includes are limited in depth and number, and doubling them costs nothing", async (t) => {
  const chain = (length) =>
    Object.fromEntries(
      Array.from({ length }, (_, n) => [`${n}`, n + 1 < length ? `-r ${n + 1}\n-r ${n + 1}` : "a"]),
    );
  t.deepEqual((await read("-r 0", chain(30))).requirements, ["a"]);
  t.regex(await failureOf(project("-r 0", chain(40))), /depth of includes is past the limit/);
  const many = Object.fromEntries(Array.from({ length: 1100 }, (_, n) => [`${n}`, ""]));
  const text = Object.keys(many)
    .map((name) => `-r ${name}`)
    .join("\n");
  t.regex(await failureOf(project(text, many)), /number of included files is past the limit/);
});

const line = joined(
  pick("", "", " ", "\t"),
  pick(
    "a",
    "b>=1",
    "c[x] == 2 ; os_name=='nt'",
    "d @ https://example.org/d#x=1",
    "",
    "# c",
    "--pre",
  ),
  pick("", "", " --hash=sha256:aa", " \\\n  --hash sha256:aa", " # c", " # c \\", " \\", "\\\n"),
);

test("a file that pip accepts gives pip's requirements, or an error", async (t) => {
  const inputs = samples(damaged(several(line, 1, 4, "\n"), [..."#\\\n -;'@"]), 600);
  const root = scratchDirectory();
  const files = new ProjectFiles(root);
  const context = { root, readText: async (path) => files.readText(path), warn() {} };
  const ours = [];
  for (const text of inputs) {
    const reading = parseRequirementsText(text, context, { file: join(root, "r.txt") });
    ours.push(
      await reading.catch((error) =>
        error.help && error.location.line ? null : Promise.reject(error),
      ),
    );
  }
  const verdicts = python(
    `from pip._internal.req.req_file import break_args_options, preprocess
from packaging.requirements import InvalidRequirement, Requirement
def canonical(texts):
    return list(dict.fromkeys(str(Requirement(text.strip())) for text in texts if text))
def judge(text, ours):
    try: theirs = canonical(break_args_options(line)[0] for _, line in preprocess(text))
    except InvalidRequirement: return None
    return None if ours is None else [canonical(ours), theirs]
return [judge(*each) for each in data]`,
    inputs.map((text, index) => [text, ours[index]]),
  );
  const [left, right] = [0, 1].map((side) => verdicts.map((verdict) => verdict?.[side]));
  t.deepEqual(disagreements(inputs, left, right), []);
  t.true(verdicts.filter(Boolean).length > inputs.length / 2);
});
