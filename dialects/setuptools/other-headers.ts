/** Arguments of `setup()` that become headers of core metadata, though `[project]` has no such fields. */

import { quote } from "../../core/sdk.ts";
import type { ToolContext } from "../shared/tool.ts";
import { listOf } from "./cfg-options.ts";
import { setuptoolsProject } from "./project.ts";

const HEADERS = {
  platforms: "Platform",
  requires: "Requires",
  provides: "Provides",
  obsoletes: "Obsoletes",
};

export async function setOtherHeaders(context: ToolContext): Promise<void> {
  const { pyproject } = context;
  for (const [keyword, header] of Object.entries(HEADERS)) {
    const path = ["tool", "setuptools", keyword];
    const given =
      pyproject.get(...path) === undefined
        ? await setuptoolsProject(context).metadataArgument(keyword)
        : { value: pyproject.get(...path), location: pyproject.locate(...path) };
    if (given === undefined) continue;
    const values = typeof given.value === "string" ? listOf(given.value) : given.value;
    if (Array.isArray(values) && values.every((item) => typeof item === "string")) {
      context.setHeader(header, values);
    } else {
      context.warn(`${quote(keyword)} is not plain text, so the header \`${header}\` is left out`, {
        location: given.location,
        help: "write it as a list of strings, or remove it: installers do not read it",
      });
    }
  }
}
