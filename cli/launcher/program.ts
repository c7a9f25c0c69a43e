/** The entry of the bundled programs. Nothing behind an `import()` runs until it is called. */

export const loadCommand = () => import("../main.ts");
export const loadHooks = () => import("../../backend/hooks.ts");
