import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { python } from "../support/python.ts";

/** All that a program written against the built package in `root` can name, as sorted lists. */
export async function surfaceOf(root) {
  const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const surface = {
    exports: await exportsOf(root, manifest),
    python: pythonNamesOf(root),
    flags: flagsOf(join(root, manifest.bin.dynameta)),
    keys: keysOf(JSON.parse(readFileSync(join(root, "dynameta.schema.json"), "utf8"))),
  };
  return Object.fromEntries(
    Object.entries(surface).map(([kind, names]) => [kind, [...new Set(names)].sort()]),
  );
}

async function exportsOf(root, manifest) {
  const names = [];
  for (const [entry, files] of Object.entries(manifest.exports)) {
    names.push(entry);
    if (typeof files === "string") continue;
    const values = Object.keys(await import(pathToFileURL(join(root, files.default)).href));
    const declared = declaredNames(readFileSync(join(root, files.types), "utf8"));
    names.push(...[...values, ...declared].map((name) => `${entry} ${name}`));
  }
  return names;
}

function declaredNames(declarations) {
  const listed = [...declarations.matchAll(/^export (?:type )?\{([^}]*)\}/gm)];
  const defined = [...declarations.matchAll(/^export (?:declare )?\w+ (\w+)/gm)];
  return [
    ...listed.flatMap(([, list]) => list.match(/\w+(?=\s*(,|$))/g)),
    ...defined.map(([, name]) => name),
  ];
}

function pythonNamesOf(root) {
  const script = "sys.path.insert(0, data)\nimport dynameta\nreturn dynameta.__all__";
  return python(script, join(root, "bundle/python"));
}

function flagsOf(command) {
  const help = (...args) =>
    execFileSync(process.execPath, [command, ...args, "--help"], {
      encoding: "utf8",
      env: { NO_COLOR: "1" },
    });
  const commands = [...help().matchAll(/^ {2}([a-z][\w-]*) {2}/gm)].map(([, name]) => name);
  return commands.flatMap((name) => {
    const rows = [...help(name).matchAll(/^ +(?:(-\w), )?(--[\w-]+)/gm)];
    const flags = rows.flatMap(([, short, long]) => (short ? [short, long] : [long]));
    return [name, ...flags.map((flag) => `${name} ${flag}`)];
  });
}

/** Dotted keys, and `key = word` for a choice. A definition's keys stand once, under its name. */
function keysOf(schema) {
  const below = (node, path) => [
    ...(node.enum ?? []).map((word) => `${path} = ${word}`),
    ...Object.entries(node.properties ?? {}).flatMap(([key, value]) => [
      `${path}.${key}`,
      ...below(value, `${path}.${key}`),
    ]),
    ...[node.anyOf, node.oneOf, node.items, node.additionalProperties]
      .flat()
      .flatMap((part) => (typeof part === "object" ? below(part, path) : [])),
  ];
  const definitions = Object.entries(schema.$defs).flatMap(([name, node]) => below(node, name));
  return [...below(schema, "tool.dynameta"), ...definitions];
}
