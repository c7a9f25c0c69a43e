export { captureProgram, lastLines, type ProgramResult } from "./run.ts";
