import { hasSetupFiles, setuptoolsProject } from "../setuptools/project.ts";
import type { ToolContext } from "./tool.ts";

/** Whether setup.py speaks for the project and has a match. As a rule it need not be parsed. */
export async function setupMentions(context: ToolContext, text: string | RegExp): Promise<boolean> {
  return (await hasSetupFiles(context)) && setuptoolsProject(context).mentions(text);
}
