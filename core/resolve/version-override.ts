import { faultsOf } from "../diagnostics/collect.ts";
import { DynametaError, quote } from "../diagnostics/diagnostic.ts";
import { variableSuffix } from "../standards/names.ts";
import { formatVersion, parseVersion } from "../standards/version.ts";
import { type Contribution, fixedContribution } from "./contributions.ts";
import { nameOf } from "./provider-loader.ts";
import type { RuleBook } from "./rule-book.ts";
import type { Session } from "./session.ts";
import type { FieldTask, Outcome, SourceRunner } from "./source-runner.ts";

/** In an sdist's record: an override gave the version, so its sources never agreed with PKG-INFO. */
export const OVERRIDDEN = "version = override";

interface Override {
  readonly name: string;
  readonly text: string;
}

/** The version that outranks every source: the sdist's, else that of an override. */
export function imposedVersion(session: Session, projectName: string): Contribution | undefined {
  const { sdist } = session.opened;
  if (sdist?.isOf(projectName)) {
    warnOfIgnoredOverride(session, projectName, sdist.version, "an sdist's version is fixed");
    return fixedContribution(sdist.version, {
      field: "version",
      source: "PKG-INFO",
      origin: { file: sdist.file },
    });
  }
  const override = findOverride(session, projectName);
  if (override === undefined) return undefined;
  const version = normalized(override.text);
  if (version === undefined) {
    throw new DynametaError(`${quote(override.text)}, from ${override.name}, is no valid version`, {
      help: "give a PEP 440 version, such as 1.2.3, 1.2.3rc1 or 1.2.3.dev4",
    });
  }
  return fixedContribution(version, { field: "version", source: override.name });
}

/** An sdist's version is PKG-INFO's, so a packager's change to the file that gave it has no effect. */
export async function warnOfPatchedVersion(
  session: Session,
  rules: RuleBook,
  runner: SourceRunner,
  task: FieldTask,
): Promise<void> {
  const { sdist } = session.opened;
  if (sdist === undefined) return;
  if (sdist.record?.values.has(OVERRIDDEN))
    return void runner.carried.set(OVERRIDDEN, sdist.version);
  let found: Outcome["found"];
  try {
    const sources = (await rules.candidates("version")).flat().flatMap((rule) => rule.sources);
    ({ found } = await runner.first(sources, { field: "version" }, task));
  } catch (error) {
    // It needs git or code, which are not consulted in an sdist, or it fails, which no longer matters.
    faultsOf(error);
  }
  const version = typeof found?.value === "string" ? normalized(found.value) : undefined;
  if (found === undefined || version === undefined || version === sdist.version) return;
  const { source, trace } = found;
  if (trace.origin?.file === sdist.recordFile) return;
  session.warn(
    `the version ${version} is ignored, because the sdist's PKG-INFO says ${sdist.version}`,
    {
      location: trace.origin ?? source.location,
      notes: [`the ${quote(nameOf(source))} source gives it, but an sdist's version is fixed`],
      help: "to change the version, change `Version` in PKG-INFO too",
    },
  );
}

/** A static version is never replaced, but whatever disagrees with it is pointed out. */
export function checkStaticVersion(session: Session, projectName: string, version: string): void {
  const { sdist, pyproject } = session.opened;
  warnOfIgnoredOverride(session, projectName, version, "the version is not dynamic");
  if (sdist !== undefined && sdist.version !== version) {
    session.warn(`the static version ${version} differs from PKG-INFO's ${sdist.version}`, {
      location: pyproject.locate("project", "version"),
      help: "delete PKG-INFO if this is no longer that sdist",
    });
  }
}

function warnOfIgnoredOverride(
  session: Session,
  projectName: string,
  version: string,
  reason: string,
): void {
  const override = findOverride(session, projectName);
  if (override === undefined || normalized(override.text) === version) return;
  session.warn(`${override.name} is ignored, because ${reason}`, {
    notes: [`the version is ${version}`],
  });
}

function findOverride(session: Session, projectName: string): Override | undefined {
  const setting = session.setting("version");
  if (setting !== undefined) return { name: "-C version", text: setting };
  const name = `DYNAMETA_VERSION_FOR_${variableSuffix(projectName)}`;
  const text = session.variable(name);
  return text === undefined ? undefined : { name, text };
}

function normalized(text: string): string | undefined {
  const version = parseVersion(text);
  return version && formatVersion(version);
}
