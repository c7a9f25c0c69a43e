import { join } from "node:path";
import test from "ava";
import { REPOSITORY } from "../../support/project.ts";
import { python } from "../../support/python.ts";

test("Windows' console gets text through Node's stream, and a pipe gets bytes", (t) => {
  const script = `import { printMessage, printResult } from ${JSON.stringify(join(REPOSITORY, "core/diagnostics/console.ts"))};
    for (const stream of [process.stdout, process.stderr]) {
      const write = stream.write.bind(stream);
      stream.write = (text) => write("stream:" + text);
    }
    Object.defineProperty(process, "platform", { value: "win32" });
    printResult("é");
    printMessage("ü");`;
  const outputs = python(
    `import os, pty, subprocess
screen, terminal = pty.openpty()
piped = subprocess.run(data["command"], cwd=data["cwd"], stdout=subprocess.PIPE, stderr=terminal, check=True)
return [piped.stdout.decode(), os.read(screen, 999).decode()]`,
    {
      command: [process.execPath, "--import=tsx", "--input-type=module", "-e", script],
      cwd: REPOSITORY,
    },
  );
  t.deepEqual(outputs, ["é", "stream:ü"]);
});
