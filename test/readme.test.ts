import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { QUICK_CARGO } from "./support/cargo.ts";
import { docExample } from "./support/docs.ts";
import { freshVenv, succeed } from "./support/packages.ts";
import { COMMAND, commitAll, scratchDirectory, writeFiles } from "./support/project.ts";
import { tool } from "./support/python.ts";

test("the README's transcript is what a terminal shows", (t) => {
  const { session, ...files } = docExample("README.md", "readme");
  const root = writeFiles(scratchDirectory("demo"), {
    ...files,
    "Cargo.toml": '[package]\nname = "demo"\nversion = "0.0.0"\nedition = "2021"\n',
    "src/main.rs": 'fn main() { println!("demo {}", env!("CARGO_PKG_VERSION")); }',
    "requirements.txt": "",
  });
  commitAll(root);
  const venv = freshVenv();
  const commands = {
    dynameta: `"${process.execPath}" "${COMMAND}"`,
    pip: `"${tool("pip")}" --python "${venv.python}" --disable-pip-version-check`,
  };
  for (const [name, command] of Object.entries(commands)) {
    writeFileSync(join(venv.bin, name), `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 });
  }

  const options = {
    cwd: root,
    env: { ...QUICK_CARGO, ...venv.activated, PIP_ROOT_USER_ACTION: "ignore" },
  };
  const shown = session.match(/(?<=^\$ ).*/gm).map((line) => {
    return `$ ${line}\n${succeed("sh", ["-c", line], options).output}`;
  });
  const onAnyMachine = (text) => text.replaceAll(root, "/tmp/demo").replace(/manylinux\S+/, "");
  t.is(onAnyMachine(shown.join("")), onAnyMachine(session));
});
