import { throwIfAny } from "../diagnostics/collect.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import type { ProjectTable } from "../project/fields.ts";
import type { Registry } from "./dialect.ts";
import { FieldResolver } from "./field-resolver.ts";
import type { BuildableProject, OpenedProject } from "./opened.ts";
import { collectBuildRequirements, collectGeneratedFiles } from "./provider-hooks.ts";
import type { ResolveOptions } from "./resolved.ts";
import { RECORD_NAME, writeRecord } from "./sdist-record.ts";
import { Session, type SessionOptions } from "./session.ts";
import { summarize } from "./summary.ts";
import { errorsOf, type Survey, surveyFields } from "./survey.ts";

/** Resolves every field, or throws every fault. */
export function resolve(
  opened: OpenedProject,
  registry: Registry,
  options: ResolveOptions,
): Promise<BuildableProject> {
  return withResolver(opened, registry, options, async (resolver, session) => {
    const survey = await surveyFields(resolver, session);
    await warnOfRefusals(survey, session);
    throwIfAny(errorsOf(survey, session));
    const isBuild = !session.state.startsWith("metadata");
    const generatedFiles = isBuild ? await collectGeneratedFiles(resolver, session) : [];
    return {
      ...opened,
      ...summarize({ ...survey, warnings: session.warnings }, opened, session.state),
      project: survey.project as ProjectTable,
      licenseFiles: survey.licenseFiles,
      generatedFiles,
      sdistRecord(projectDirectory) {
        const text = writeRecord({
          projectDirectory,
          values: resolver.runner.carried,
          generatedFiles: generatedFiles.map(({ path }) => path),
        });
        return text === undefined ? undefined : { path: RECORD_NAME, text };
      },
    };
  });
}

/** Resolves what can be, and returns the faults rather than throwing them. */
export function survey(
  opened: OpenedProject,
  registry: Registry,
  options: SessionOptions,
): Promise<Survey & { readonly warnings: readonly Diagnostic[] }> {
  return withResolver(opened, registry, options, async (resolver, session) => {
    const found = await surveyFields(resolver, session);
    return { ...found, errors: errorsOf(found, session), warnings: session.warnings };
  });
}

export function findBuildRequirements(
  opened: OpenedProject,
  registry: Registry,
  options: ResolveOptions,
): Promise<string[]> {
  return withResolver(opened, registry, options, (resolver) => {
    throwIfAny(resolver.configurationErrors);
    return collectBuildRequirements(resolver);
  });
}

/** An archive that PyPI will refuse is better known now. In an sdist it is too late to mend. */
async function warnOfRefusals(survey: Survey, { state, opened, warn }: Session): Promise<void> {
  if ((state !== "sdist" && state !== "wheel") || opened.sdist !== undefined) return;
  const { locateRefusals } = await import("../pypi/project-refusals.ts");
  for (const refusal of locateRefusals(survey, opened.pyproject)) {
    const applies = state === "sdist" || !refusal.isOfSdist;
    if (applies && !refusal.mayBeMeant) warn(refusal.message, refusal);
  }
}

async function withResolver<Result>(
  opened: OpenedProject,
  registry: Registry,
  options: SessionOptions,
  use: (resolver: FieldResolver, session: Session) => Promise<Result>,
): Promise<Result> {
  const session = new Session(opened, registry, options);
  try {
    return await use(new FieldResolver(session), session);
  } finally {
    await session.close();
  }
}
