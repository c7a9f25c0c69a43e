/** What `git describe` printed. */
export interface Description {
  readonly tag: string;
  readonly distance: number;
  /** `g` and a commit's id, whole or abbreviated. */
  readonly node: string | undefined;
  readonly dirty: boolean;
}

/** Reads `v1.2-3-g1a2b3c4-dirty`, or any shorter form down to the bare tag. */
export function parseDescription(text: string): Description {
  const clean = text.replace(/-dirty$/, "");
  const [, tag = clean, distance = "0", node] = /^(.+)-(\d+)-(g[\da-f]+)$/.exec(clean) ?? [];
  return { tag, distance: Number(distance), node, dirty: clean !== text };
}
