import { hasSetupFiles, setuptoolsProject } from "../setuptools/project.ts";
import type { ToolContext } from "./tool.ts";

/** Whether setup.py speaks for the project and has a match. Much cheaper than parsing it. */
export async function setupMentions(context: ToolContext, text: string | RegExp): Promise<boolean> {
  if (!(await hasSetupFiles(context))) return false;
  const script = await setuptoolsProject(context).script();
  return typeof text === "string" ? script.includes(text) : text.test(script);
}
