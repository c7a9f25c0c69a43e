import { loadProgram } from "./load.ts";

export async function runCommand(argv: readonly string[]): Promise<void> {
  // Stands if the work never finishes, and so leaves Node with nothing to wait for.
  process.exitCode = 1;
  const { main } = await loadProgram(argv[0] ?? "").loadCommand();
  process.exitCode = await main(argv);
}
