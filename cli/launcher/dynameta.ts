/** The npm package's command. */

import { runCommand } from "./command.ts";

runCommand(process.argv.slice(2));
