import type { AnyProvider, Registry } from "../core/sdk.ts";
import { enclosingRoots } from "./boundary.ts";
import { omitsLicenseText } from "./dialects/backends.ts";
import { selectDialects } from "./dialects/select.ts";

/** Each is imported on first use, so that a project pays only for what it configures. */
const BUILT_INS: Record<string, () => Promise<{ default: AnyProvider }>> = {
  file: () => import("./file/provider.ts"),
  attr: () => import("./attr/provider.ts"),
  git: () => import("./git/provider.ts"),
  cargo: () => import("./cargo/provider.ts"),
  env: () => import("./env.ts"),
  setting: () => import("./setting.ts"),
  regex: () => import("./regex.ts"),
  data: () => import("./data.ts"),
  template: () => import("./template.ts"),
  command: () => import("./command.ts"),
  value: () => import("./value.ts"),
};

export const registry: Registry = {
  builtIns: new Map(
    Object.entries(BUILT_INS).map(([name, load]) => [name, async () => (await load()).default]),
  ),
  async load(specifier, context) {
    const { loadProvider } = await import("./third-party/load.ts");
    return loadProvider(specifier, context);
  },
  dialects: selectDialects,
  omitsLicenseText,
  enclosingRoots,
};
