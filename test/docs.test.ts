import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { docExample } from "./support/docs.ts";
import { commitAll, REPOSITORY, scratchDirectory, writeFiles } from "./support/project.ts";
import { resolveDemo } from "./support/resolve.ts";

const PAGES = readdirSync(join(REPOSITORY, "docs"), { recursive: true })
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);
const read = (path) => readFileSync(join(REPOSITORY, path), "utf8");

function anchorsOf(path) {
  return [...read(path).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test("the README's example takes its version from git, else from Cargo.toml", async (t) => {
  const root = writeFiles(scratchDirectory(), {
    ...docExample("README.md", "readme"),
    "Cargo.toml": '[package]\nname = "demo"\nversion = "0.3.0"\n',
    "requirements.txt": "alpha\n",
  });
  t.like((await resolveDemo(root)).project, { version: "0.3.0", dependencies: ["alpha"] });
  commitAll(root, "v1.2");
  t.is((await resolveDemo(root)).project.version, "1.2");
});

test("the README links every page", (t) => {
  t.deepEqual(
    PAGES.filter((page) => !read("README.md").includes(`(${page})`)),
    [],
  );
});

test("every link between pages leads somewhere", (t) => {
  const links = ["README.md", ...PAGES].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([\w-]+))?\)/g)].map(
      ([, path, anchor]) => ({
        page,
        target: path === "" ? page : join(dirname(page), path),
        anchor,
      }),
    ),
  );
  const isBroken = ({ target, anchor }) =>
    !existsSync(join(REPOSITORY, target)) || (anchor && !anchorsOf(target).includes(anchor));
  t.true(links.length > 50);
  t.deepEqual(links.filter(isBroken), []);
});
