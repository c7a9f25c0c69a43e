export interface Pieces {
  /** Without its prefix. `undefined` if there is none; the distance then counts every commit. */
  readonly tag: string | undefined;
  readonly distance: number;
  /** `g` and the commit's abbreviated id. */
  readonly node: string;
  readonly dirty: boolean;
  readonly isOnMaster: boolean;
  readonly countsOnPost: boolean;
}

type Style = (pieces: Pieces) => string;

const pep440 = unlessExact((pieces) => withLocal(pieces, "", counted(pieces)));

/** versioneer's `style`s. The two that copy `git describe` give no PEP 440 version after a tag. */
export const STYLES = {
  "": pep440,
  default: pep440,
  pep440,
  "pep440-branch": unlessExact((pieces) =>
    withLocal(pieces, dev(!pieces.isOnMaster), counted(pieces)),
  ),
  "pep440-pre": preRelease,
  "pep440-post": unlessExact((pieces) =>
    withLocal(pieces, `.post${pieces.distance}${dev(pieces.dirty)}`, pieces.node),
  ),
  "pep440-post-branch": unlessExact((pieces) =>
    withLocal(pieces, `.post${pieces.distance}${dev(!pieces.isOnMaster)}`, marked(pieces)),
  ),
  "pep440-old": unlessExact(
    ({ tag = "0", distance, dirty }) => `${tag}.post${distance}${dev(dirty)}`,
  ),
} satisfies Record<string, Style>;

function unlessExact(style: Style): Style {
  return (pieces) =>
    pieces.tag && pieces.distance === 0 && !pieces.dirty ? pieces.tag : style(pieces);
}

function preRelease({ tag = "0", distance, countsOnPost }: Pieces): string {
  if (distance === 0) return tag;
  const [, release = tag, post] = (countsOnPost && /^(.*)\.post(\d*)$/.exec(tag)) || [];
  return `${release}.post${post === undefined ? 0 : BigInt(post) + 1n}.dev${distance}`;
}

function withLocal({ tag = "0" }: Pieces, suffix: string, local: string): string {
  return `${tag}${suffix}${tag.includes("+") ? "." : "+"}${local}`;
}

function counted(pieces: Pieces): string {
  return `${pieces.tag === undefined ? "untagged." : ""}${pieces.distance}.${marked(pieces)}`;
}

function marked({ node, dirty }: Pieces): string {
  return dirty ? `${node}.dirty` : node;
}

function dev(isDevelopment: boolean): string {
  return isDevelopment ? ".dev0" : "";
}
