import { createHash } from "node:crypto";
import { posix } from "node:path";
import type { Entry } from "../../archive/entry.ts";
import { bytesOf } from "../../archive/member.ts";
import { readZip } from "../../archive/read-zip.ts";
import { type WheelOptions, writeWheel } from "../../archive/wheel.ts";
import type { VendoredLibrary } from "./cyclonedx.ts";
import { type Sboms, sbomEntries } from "./entries.ts";

const SHARED_LIBRARY = /\.(so(\.[\d.]+)?|dylib|dll)$/i;

interface Repaired extends WheelOptions {
  /** What the wheel held before its repair. */
  readonly contents: readonly Entry[];
  readonly sboms: Sboms;
  /** `sbom.auditwheel`. */
  readonly describesLibraries: boolean;
}

/** Only a repaired wheel shows which libraries were copied into it, so it is written once more. */
export async function describeRepair(wheel: string, repaired: Repaired): Promise<void> {
  const { contents, distInfo, describesLibraries } = repaired;
  const known = new Set(contents.map(({ path }) => path));
  const entries = new Map<string, Entry>();
  const vendored: VendoredLibrary[] = [];
  for await (const member of readZip(wheel)) {
    const { path, type, executable } = member;
    if (type !== "file" || path === `${distInfo}/RECORD`) continue;
    const data = await bytesOf(member);
    entries.set(path, { path, content: { data }, executable });
    if (known.has(path) || !SHARED_LIBRARY.test(path)) continue;
    // auditwheel and delvewheel add a hash to the name.
    const name = posix.basename(path).replace(/-[\da-f]{8,32}(?=\.)/, "");
    vendored.push({ path, name, sha256: createHash("sha256").update(data).digest("hex") });
  }
  vendored.sort((a, b) => (a.path < b.path ? -1 : 1));
  // auditwheel has no switch for its own SBOM, which names the system's packages.
  if (!describesLibraries) entries.delete(`${distInfo}/sboms/auditwheel.cdx.json`);
  for (const entry of await sbomEntries(repaired.sboms, describesLibraries ? vendored : [])) {
    const path = `${distInfo}/${entry.path}`;
    entries.set(path, { ...entry, path });
  }
  await writeWheel(wheel, [...entries.values()], repaired);
}
