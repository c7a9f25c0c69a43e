import { requireVersion } from "../../core/standards/version.ts";

const PRE_RELEASES = { a: "alpha", b: "beta", rc: "rc" };

/**
 * A PEP 440 version in the spelling that Cargo accepts. What SemVer has no place for (an epoch, a
 * fourth number, a post-release, a local part) goes after the `+`, so that nothing is lost.
 */
export function semverOf(version: string): string {
  const { epoch, release, pre, post, dev, local } = requireVersion(version);
  const [major = 0n, minor = 0n, patch = 0n, ...more] = release;
  const development = dev === undefined ? [] : ["dev", dev];
  // `1.0.post1.dev2` comes after 1.0, so it must not look like a pre-release of it.
  const isPost = post !== undefined;
  const before = [
    ...(pre ? [PRE_RELEASES[pre.letter], pre.number] : []),
    ...(isPost ? [] : development),
  ];
  const build = [
    ...more,
    ...(epoch === 0n ? [] : ["epoch", epoch]),
    ...(isPost ? ["post", post, ...development] : []),
    ...(local === undefined ? [] : [local]),
  ];
  return [
    `${major}.${minor}.${patch}`,
    before.length === 0 ? "" : `-${before.join(".")}`,
    build.length === 0 ? "" : `+${build.join(".")}`,
  ].join("");
}
