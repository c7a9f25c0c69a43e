import type { Tool } from "../shared/tool.ts";

/** It has no `backends`: for any field that is not read here, it counts as an unknown backend. */
export const mesonPython: Tool = {
  name: "meson-python",
  applies: ({ backend, exists }) => backend === "mesonpy" && exists("meson.build"),
  load: () => import("./dialect.ts"),
};
