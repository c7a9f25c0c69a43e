import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

/**
 * For a serial test: until it ends, `process.platform` says Windows, and `changes` replace functions
 * of `node:fs`, each getting the real one first. Paths keep their Linux form.
 */
export function pretendWindows(t, changes = {}) {
  const platform = Object.getOwnPropertyDescriptor(process, "platform");
  const real = Object.fromEntries(Object.keys(changes).map((name) => [name, fs[name]]));
  Object.defineProperty(process, "platform", { value: "win32" });
  for (const [name, change] of Object.entries(changes)) {
    fs[name] = (...args) => change(real[name], ...args);
  }
  syncBuiltinESMExports();
  t.teardown(() => {
    Object.defineProperty(process, "platform", platform);
    Object.assign(fs, real);
    syncBuiltinESMExports();
  });
}

export function systemError(code) {
  return Object.assign(new Error(code), { code, syscall: "any" });
}
