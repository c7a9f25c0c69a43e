import test from "ava";
import { readMessages } from "../../../backend/cargo/messages.ts";

const unit = { crate: { name: "demo" }, product: { kind: "library" } };
const artifact = (id, filenames, features = []) =>
  JSON.stringify({
    reason: "compiler-artifact",
    package_id: id,
    target: { name: "demo", crate_types: ["cdylib"] },
    features,
    filenames,
  });

test("the unit's artifact is found under each form of package id", (t) => {
  const ids = [
    "demo 1.0.0 (path+file:///a%20b/crate)",
    "path+file:///a%20b/crate#demo@1.0.0",
    "path+file:///a%20b/demo#1.0.0",
  ];
  for (const id of ids) {
    const lines = [
      "printed by a macro",
      "{ and so was this",
      artifact("registry+https://example.org/index#pyo3-ffi@0.30.1", ["other.so"], ["abi3"]),
      artifact(id, ["demo.dll", "demo.dll.lib", "demo.pdb"]),
      artifact("registry+https://example.org/index#demo@0.1.0", ["older.dll"]),
    ];
    const report = readMessages(lines, unit);
    t.like(report, { artifact: "demo.dll", importLibrary: "demo.dll.lib" });
    t.deepEqual(report.units.find(({ name }) => name === "pyo3-ffi").features, ["abi3"]);
  }
});
