import type { Dialect } from "../core/sdk.ts";

/** `[tool.maturin.dynamic]`, as proposed for maturin, has setuptools' syntax: a part of ours. */
const maturin: Dialect = (context) => context.rulesAt("tool", "maturin", "dynamic");

export default maturin;
