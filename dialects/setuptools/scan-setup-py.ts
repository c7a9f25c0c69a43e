import { dirname } from "node:path";
import { readerOf } from "../../core/resolve/session.ts";
import { ProjectFiles } from "../../core/sdk.ts";
import { readSetupCall, type SetupCall } from "./setup-call.ts";

export type SetupScan = SetupCall;

export function scanSetupPy(text: string, file: string): Promise<SetupScan> {
  return readSetupCall(readerOf(new ProjectFiles(dirname(file))), text);
}
