import { throwIfAny } from "../diagnostics/collect.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { HEADERS_OF_FIELD, writeCoreMetadata } from "../formats/core-metadata.ts";
import { type Field, isScalarField, type ProjectTable } from "../project/fields.ts";
import { mergeContributions } from "./contributions.ts";
import type { Registry } from "./dialect.ts";
import { FieldResolver } from "./field-resolver.ts";
import type { BuildableProject, OpenedProject } from "./opened.ts";
import { collectBuildRequirements, collectGeneratedFiles } from "./provider-hooks.ts";
import type { ResolveOptions } from "./resolved.ts";
import { RECORD_NAME, writeRecord } from "./sdist-record.ts";
import { Session } from "./session.ts";
import { type Survey, surveyFields } from "./survey.ts";

/** Resolves every field, or throws every fault. */
export function resolve(
  opened: OpenedProject,
  registry: Registry,
  options: ResolveOptions,
): Promise<BuildableProject> {
  return withResolver(opened, registry, options, async (resolver, session) => {
    const survey = await surveyFields(resolver, session);
    throwIfAny(survey.errors);
    const project = survey.project as ProjectTable;
    const perWheel = [...survey.fields].filter(([, each]) => each.perWheel).map(([field]) => field);
    const isBuild = !session.state.startsWith("metadata");
    const generatedFiles = isBuild ? await collectGeneratedFiles(resolver, session) : [];
    return {
      ...opened,
      project,
      metadata:
        session.state === "sdist"
          ? writePkgInfo(survey, perWheel, resolver)
          : writeCoreMetadata(project),
      perWheel,
      provenance: survey.provenance,
      inputs: [...opened.files.inputs].sort(),
      warnings: session.warnings,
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
  options: ResolveOptions,
): Promise<Survey & { readonly warnings: readonly Diagnostic[] }> {
  return withResolver(opened, registry, options, async (resolver, session) => ({
    ...(await surveyFields(resolver, session)),
    warnings: session.warnings,
  }));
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

async function withResolver<Result>(
  opened: OpenedProject,
  registry: Registry,
  options: ResolveOptions,
  use: (resolver: FieldResolver, session: Session) => Promise<Result>,
): Promise<Result> {
  const session = new Session(opened, registry, options);
  try {
    return await use(new FieldResolver(session), session);
  } finally {
    await session.close();
  }
}

/** Under PEP 808 every wheel must repeat what PKG-INFO lists, so per-wheel items stay out of it. */
function writePkgInfo(survey: Survey, perWheel: readonly Field[], resolver: FieldResolver): string {
  const fields = perWheel.filter((field) => HEADERS_OF_FIELD[field].length > 0);
  const onlyExtended = fields.some((field) => resolver.declaration.isStatic(field));
  const project = { ...survey.project };
  for (const field of onlyExtended ? fields.filter((each) => !isScalarField(each)) : []) {
    const settled = survey.fields.get(field)?.contributions.filter((each) => !each.perWheel) ?? [];
    Object.assign(project, { [field]: mergeContributions(settled) });
  }
  return writeCoreMetadata(project as ProjectTable, { fields, onlyExtended });
}
