/**
 * Cargo knows a path package by its place in the workspace, and takes it to be unchanged unless a
 * file is newer than the last build. So it hands back the binary of another checkout, of an earlier
 * sdist, or of a file since replaced by an older one. We keep a ledger of what each of cargo's
 * fingerprints was made from, and remove those that we cannot vouch for.
 */

import { existsSync, readFileSync, statSync, utimesSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { attempt, isInside } from "../../core/files/paths.ts";
import { remove } from "../cleanup.ts";
import type { Crate } from "../config/crate.ts";
import { type BuildArea, fingerprintsIn, profileFolder, removeUnit, timeOf } from "./layout.ts";
import { type CargoReport, isHostKind, type ReportedUnit } from "./messages.ts";
import { readNote, writeNote } from "./notes.ts";
import { filesIn } from "./tree-files.ts";

const COARSEST_DATE_MILLISECONDS = 2000;
const LONG_AGO = new Date("2020-01-01");

export interface FreshnessJob extends BuildArea {
  readonly crate: Crate;
  /** Whether no plain `cargo build` works in the directory. */
  readonly isOurs: boolean;
  readonly sdist: SdistCopy | undefined;
  /** Where the relative paths in cargo's dep-info start. */
  readonly depInfoBase: string;
  /** What we do to a package that cargo does not see, such as giving it a version. */
  marksOf(name: string): string;
}

/** An unpacked sdist, with a digest by which another copy of it is known for the same. */
export interface SdistCopy {
  readonly root: string;
  readonly digest: string;
}

export interface CargoRun {
  readonly report: CargoReport;
  readonly status: number;
}

interface Ledger {
  /** By path in the build directory. */
  readonly fingerprints: Record<string, Origin>;
  /** By the name of the crate that was asked for. */
  readonly builds: Record<string, Build>;
  /** The package that last wrote each artifact: cargo gives two libraries of one name one file. */
  readonly artifacts: Record<string, string>;
}

interface Origin {
  readonly name: string;
  readonly time: number;
  readonly marks: string;
  readonly workspace: string;
  /** The package's own directory. Outside the workspace, cargo tells packages apart by it. */
  readonly directory: string;
  readonly digest: string | undefined;
}

interface Build {
  readonly packages: readonly string[];
  /** Each file that went in, and its signature. */
  readonly inputs: Readonly<Record<string, string>>;
  readonly endTime: number;
}

/** Runs cargo so that its result is that of the files as they are now. The caller holds the lock. */
export async function runFresh(
  job: FreshnessJob,
  run: () => Promise<CargoRun>,
  clean: (names: readonly string[]) => Promise<void>,
): Promise<CargoRun> {
  const file = ledgerFileOf(job);
  const ledger = readNote<Ledger>(file) ?? { fingerprints: {}, builds: {}, artifacts: {} };
  const expected = ledger.builds[keyOf(job.crate.name)]?.packages ?? [job.crate.name];
  const vouchFor = (names: readonly string[], since = Number.POSITIVE_INFINITY): string[] => {
    const doubted = removeDoubtful(job, ledger, names, since);
    writeNote(file, ledger);
    return doubted;
  };
  if (job.sdist !== undefined) backdateCopy(job.sdist, job, ledger);
  vouchFor(expected);
  const startTime = Date.now();
  let result = await run();

  // Only now do we know every path package of the build.
  const local = result.report.units.filter((unit) => unit.isLocal);
  const names = [...new Set(local.map((unit) => unit.name))];
  const unexpected = names.filter((name) => !expected.includes(name));
  const doubted = vouchFor(unexpected, startTime);
  const fingerprints = fingerprintsIn(job, names);
  const reused = local.filter((unit) => unit.isFresh);
  const unseen = reused.filter(
    ({ name }) => !doubted.includes(name) && !fingerprints.some((each) => each.name === name),
  );
  if (unseen.length > 0) await clean([...new Set(unseen.map((unit) => unit.name))]);
  const { product } = result.report;
  const isOverwritten =
    product?.isFresh === true &&
    ledger.artifacts[artifactKeyOf(job, result)] !== writerOf(product, job);
  if (isOverwritten) {
    for (const { name, path } of fingerprints) if (name === product.name) remove(path);
  }
  if (isOverwritten || unseen.length > 0 || reused.some(({ name }) => doubted.includes(name))) {
    result = await run();
  }
  record(job, ledger, result, startTime);
  writeNote(file, ledger);
  return result;
}

export function ledgerFileOf({ directory, profile }: BuildArea): string {
  return join(directory, "dynameta", `${encodeURIComponent(profileFolder(profile))}.json`);
}

/** Cargo lists the inputs of an artifact, those of its path dependencies included, beside it. */
function depInfoOf(artifact: string): string {
  return `${artifact.replace(/\.(so|dylib|dll|wasm|exe)$/, "")}.d`;
}

/** uv dates the files that it unpacks now, for which cargo would compile an sdist that it knows. */
function backdateCopy(sdist: SdistCopy, { crate }: FreshnessJob, ledger: Ledger): void {
  const isKnown = Object.values(ledger.fingerprints).some(
    ({ digest, workspace }) => digest === sdist.digest && workspace !== crate.workspaceRoot,
  );
  if (!isKnown) return;
  for (const file of filesIn(sdist.root).filter((each) => timeOf(each) > LONG_AGO.getTime())) {
    attempt(() => utimesSync(file, LONG_AGO, LONG_AGO));
  }
}

/** Returns the packages that lost a fingerprint. One that was written after `since` is our own. */
function removeDoubtful(
  job: FreshnessJob,
  ledger: Ledger,
  names: readonly string[],
  since: number,
): string[] {
  for (const [key, build] of Object.entries(ledger.builds)) {
    if (!build.packages.some((name) => names.includes(name)) || !hasHiddenChange(build)) continue;
    for (const [path, { name }] of Object.entries(ledger.fingerprints)) {
      if (build.packages.includes(name)) delete ledger.fingerprints[path];
    }
    ledger.builds[key] = { ...build, inputs: {} };
  }
  const doubtful = fingerprintsIn(job, names).filter(({ name, path, time }) => {
    const origin = ledger.fingerprints[relative(job.directory, path)];
    // A copy of the directory keeps its dates to about a microsecond.
    const isKnown = origin !== undefined && Math.abs(origin.time - time) < 1;
    return (
      time < since && !(isKnown && origin.marks === job.marksOf(name) && isOfTree(origin, job))
    );
  });
  for (const fingerprint of doubtful) {
    if (job.isOurs) removeUnit(fingerprint);
    else remove(fingerprint.path);
    delete ledger.fingerprints[relative(job.directory, fingerprint.path)];
  }
  return doubtful.map(({ name }) => name);
}

function isOfTree({ workspace, directory, digest }: Origin, job: FreshnessJob): boolean {
  if (workspace === job.crate.workspaceRoot) return true;
  if (!isInside(workspace, directory)) return existsSync(directory);
  return digest !== undefined && digest === job.sdist?.digest;
}

/** Whether an input has changed, yet has a date that cargo would take for an old one. */
function hasHiddenChange({ inputs, endTime }: Build): boolean {
  return Object.entries(inputs).some(([file, signature]) => {
    const now = signatureOf(file, Number.POSITIVE_INFINITY);
    return now !== undefined && now.text !== signature && now.time <= endTime;
  });
}

/** The time of the last change of status is in it, which no tool can set back. */
function signatureOf(file: string, startTime: number): { text: string; time: number } | undefined {
  const stats = attempt(() => statSync(file, { throwIfNoEntry: false }));
  if (stats === undefined) return undefined;
  const { ino, size, mtimeMs, ctimeMs } = stats;
  // Replaced by an older file while cargo ran: rustc may have read either.
  const isUncertain = ctimeMs > startTime + 1 && mtimeMs < startTime - COARSEST_DATE_MILLISECONDS;
  return { text: isUncertain ? "" : `${ino} ${size} ${mtimeMs} ${ctimeMs}`, time: mtimeMs };
}

/** After a failure too, so that the crates that did compile need not do so again. */
function record(job: FreshnessJob, ledger: Ledger, result: CargoRun, startTime: number): void {
  const { units, artifact, product } = result.report;
  const key = keyOf(job.crate.name);
  const earlier = ledger.builds[key];
  const listed = artifact === undefined ? [] : readDepInfo(artifact, job);
  const workspace = job.crate.workspaceRoot;
  // Builds with other features or targets read other files, and their fingerprints stay.
  const files = new Set([...Object.keys(earlier?.inputs ?? {}), ...listed]);
  const isCovered = (directory: string) => [...files].some((file) => isInside(directory, file));
  const local = units.filter((unit) => unit.isLocal);
  const directories = new Map(local.map((unit) => [unit.name, dirname(unit.manifest)]));
  // A build script or a macro may write into its tree, or remember where that was.
  const digest = result.status !== 0 || local.some(isHostKind) ? undefined : job.sdist?.digest;

  for (const { name, path, time } of fingerprintsIn(job, [...directories.keys()])) {
    const directory = directories.get(name) ?? "";
    const place = relative(job.directory, path);
    const isUnchanged = Math.abs((ledger.fingerprints[place]?.time ?? 0) - time) < 1;
    if (isUnchanged || (result.status !== 0 && !isCovered(directory))) continue;
    ledger.fingerprints[place] = {
      name,
      time,
      marks: job.marksOf(name),
      workspace,
      directory,
      digest,
    };
  }
  const inputs = [...files].flatMap((file) => {
    const signature = signatureOf(file, startTime);
    return signature === undefined ? [] : [[file, signature.text] as const];
  });
  const isIdle = result.status === 0 && local.every((unit) => unit.isFresh);
  ledger.builds[key] = {
    packages: [...new Set([...(earlier?.packages ?? [job.crate.name]), ...directories.keys()])],
    inputs: Object.fromEntries(inputs),
    endTime: isIdle && earlier !== undefined ? earlier.endTime : Date.now(),
  };
  if (product !== undefined) ledger.artifacts[artifactKeyOf(job, result)] = writerOf(product, job);
}

/** Without what build scripts generated. One may name a directory, for all that is in it. */
function readDepInfo(artifact: string, job: FreshnessJob): string[] {
  const text = attempt(() => readFileSync(depInfoOf(artifact), "utf8")) ?? "";
  const words =
    text
      .split("\n", 1)[0]
      ?.trimEnd()
      .split(/(?<!\\) /) ?? [];
  return words
    .slice(1)
    .map((word) => resolve(job.depInfoBase, word.replaceAll("\\ ", " ")))
    .filter((file) => !isInside(job.directory, file))
    .flatMap((file) => (file.endsWith(".rs") ? file : filesIn(file)));
}

function artifactKeyOf({ triple }: FreshnessJob, { report }: CargoRun): string {
  return `${triple ?? ""}/${basename(report.artifact ?? "")}`;
}

function writerOf({ name, version, manifest }: ReportedUnit, { crate }: FreshnessJob): string {
  return `${name} ${version} ${relative(crate.workspaceRoot, manifest)}`;
}

/** A crate may be named `constructor`. */
function keyOf(name: string): string {
  return `crate ${name}`;
}
