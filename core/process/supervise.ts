export { runProgram as supervise } from "./run.ts";
export { killedError } from "./start.ts";
