/** The tools whose configuration we read, by the module of their build backend. */
const TOOLS = {
  dynameta: "dynameta",
  maturin: "maturin",
  "setuptools.build_meta": "setuptools",
  "hatchling.build": "hatch",
  "flit_core.buildapi": "flit",
  "flit.buildapi": "flit",
  "pdm.backend": "pdm",
  "pdm.pep517.api": "pdm",
  "poetry.core.masonry.api": "poetry",
  "poetry.masonry.api": "poetry",
  "scikit_build_core.build": "scikit-build",
} as const;

export type Tool = (typeof TOOLS)[keyof typeof TOOLS] | "unknown";

/** The tool behind a `build-backend`. A project that names none is read as if it named us. */
export function toolOf(backend: string | undefined): Tool {
  const module = backend?.split(":")[0] ?? "dynameta";
  return Object.hasOwn(TOOLS, module) ? TOOLS[module as keyof typeof TOOLS] : "unknown";
}
