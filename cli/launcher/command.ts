import { loadProgram } from "./load.ts";

export async function runCommand(argv: readonly string[]): Promise<void> {
  // Stands if the work never finishes, and so leaves Node with nothing to wait for.
  process.exitCode = 1;
  const { main } = await loadProgram(argv[0] ?? "").loadCommand();
  // All output is written synchronously, so nothing is lost by skipping Node's slow shutdown.
  process.exit(await main(argv));
}
