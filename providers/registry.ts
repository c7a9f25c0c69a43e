import type { AnyProvider, Registry } from "../core/sdk.ts";
import { enclosingRoots } from "./boundary.ts";
import { selectDialects } from "./dialects/select.ts";

/** Each is imported on first use, so that a project pays only for what it configures. */
const BUILT_INS: Record<string, () => Promise<{ default: AnyProvider }>> = {
  file: () => import("./file/provider.ts"),
  cargo: () => import("./cargo/provider.ts"),
  env: () => import("./env.ts"),
  setting: () => import("./setting.ts"),
  regex: () => import("./regex.ts"),
  data: () => import("./data.ts"),
  template: () => import("./template.ts"),
  value: () => import("./value.ts"),
};

export const registry: Registry = {
  builtIns: new Map(
    Object.entries(BUILT_INS).map(([name, load]) => [name, async () => (await load()).default]),
  ),
  load: (specifier) => Promise.reject(new Error(`cannot load ${specifier}`)),
  dialects: selectDialects,
  enclosingRoots,
};
