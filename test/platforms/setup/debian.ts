/** What comes from Debian 12's packages, through the sources that the machine's apt has. */

import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { attempt, cached, emptied, setUp, succeed } from "../support.ts";

const SYSTEM_PACKAGES =
  "wine wine64 qemu-user gcc-mingw-w64-x86-64-win32 musl-tools llvm unzip".split(" ");

const ARM64_PYTHON = [
  ...["python3.11-minimal", "libpython3.11-minimal", "libpython3.11-stdlib"],
  ...["libc6", "libgcc-s1", "zlib1g", "libexpat1", "libffi8", "libssl3"],
];

export async function installSystemPackages() {
  if (!existsSync("/etc/debian_version") || process.arch !== "x64") {
    throw new Error("`npm run platforms` sets itself up only on Debian 12 for x86-64");
  }
  const { stdout } = await attempt("dpkg", ["--get-selections", ...SYSTEM_PACKAGES]);
  const installed = stdout.match(/^[^\s:]+(?=\S*\s+install$)/gm) ?? [];
  const missing = SYSTEM_PACKAGES.filter((name) => !installed.includes(name));
  if (missing.length === 0) return;
  const install = ["install", "--yes", "--no-install-recommends", ...missing];
  if (process.getuid() !== 0) throw new Error(`first run: sudo apt-get ${install.join(" ")}`);
  console.log(`installing ${missing.join(", ")}`);
  await succeed("apt-get", ["update"]);
  await succeed("apt-get", install, { env: { DEBIAN_FRONTEND: "noninteractive" } });
}

/** apt's options for lists of its own, so that the machine's packages stay as they are. */
async function privateApt(architecture, directory) {
  for (const folder of ["lists", "cache/archives"]) {
    mkdirSync(join(directory, folder, "partial"), { recursive: true });
  }
  writeFileSync(join(directory, "status"), "");
  const sources = ["/etc/apt/sources.list.d/debian.sources", "/etc/apt/sources.list"];
  const settings = {
    "APT::Architecture": architecture,
    "APT::Architectures": architecture,
    "Dir::State::Lists": join(directory, "lists"),
    "Dir::State::status": join(directory, "status"),
    "Dir::Cache": join(directory, "cache"),
    "Dir::Etc::SourceParts": "-",
    "Dir::Etc::SourceList": sources.find(existsSync),
  };
  const options = Object.entries(settings).flatMap(([key, value]) => ["-o", `${key}=${value}`]);
  await succeed("apt-get", [...options, "update"]);
  return options;
}

/** Unpacks packages into `root`, and runs none of their scripts. */
export async function unpackPackages(architecture, names, root) {
  const cwd = emptied(cached("downloads", architecture));
  const options = architecture === "amd64" ? [] : await privateApt(architecture, cwd);
  await succeed("apt-get", [...options, "download", ...names], { cwd });
  for (const file of readdirSync(cwd).filter((name) => name.endsWith(".deb"))) {
    await succeed("dpkg", ["--extract", file, root], { cwd });
  }
}

/** `names`, and what apt would have to install for them. */
export async function withDependencies(names) {
  const plan = await succeed("apt-get", [
    "--simulate",
    "--no-install-recommends",
    "install",
    ...names,
  ]);
  return [...new Set([...names, ...[...plan.matchAll(/^Inst (\S+)/gm)].map(([, name]) => name)])];
}

/** The command that runs Debian's aarch64 CPython 3.11 under qemu. */
export async function setUpArmPython() {
  const root = cached("arm64");
  await setUp("arm64", () => unpackPackages("arm64", ARM64_PYTHON, emptied(root)));
  return ["qemu-aarch64", "-L", root, join(root, "usr/bin/python3.11")];
}
