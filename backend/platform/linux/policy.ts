/**
 * What a manylinux or musllinux tag lets a wheel assume of the system (PEPs 600 and 656). The facts
 * are auditwheel's, and a test compares the two. A manylinux tag is given by its glibc 2.x here.
 */

export interface Policy {
  readonly family: "manylinux" | "musllinux";
  readonly major: number;
  readonly minor: number;
}

const NEVER = Number.POSITIVE_INFINITY;

/** The tags that distributions have defined, from the most compatible on. */
const MANYLINUX_MINORS = [5, 12, 17, 24, 26, 27, 28, 31, 34, 35, 36, 37, 38, 39, 40, 41];

const FIRST_MANYLINUX = new Map([
  ["x86_64", 5],
  ["i686", 5],
  ["aarch64", 17],
  ["armv7l", 17],
  ["ppc64", 17],
  ["ppc64le", 17],
  ["s390x", 17],
  ["riscv64", 31],
  ["loongarch64", 36],
]);

const LEGACY_NAMES = new Map([
  [5, "manylinux1"],
  [12, "manylinux2010"],
  [17, "manylinux2014"],
]);

/** The libraries that every system has, by the first tag that says so. */
const SYSTEM_LIBRARIES: readonly (readonly [number, string])[] = [
  [5, "c.so.6 m.so.6 dl.so.2 rt.so.1 pthread.so.0 util.so.1 nsl.so.1 resolv.so.2 anl.so.1"],
  [5, "gcc_s.so.1 stdc++.so.6 atomic.so.1 z.so.1"],
  [5, "X11.so.6 Xext.so.6 Xrender.so.1 ICE.so.6 SM.so.6 GL.so.1"],
  [5, "glib-2.0.so.0 gobject-2.0.so.0 gthread-2.0.so.0"],
  [12, "expat.so.1"],
  [24, "mvec.so.1"],
];

/** Versions up to this one, from this tag on; but on these processors, from those tags on. */
type Step = readonly [newest: string, since: number, exceptions?: Record<string, number>];

/** Symbol versions besides glibc's numbered ones, which the tag itself bounds. */
const VERSION_STEPS: Readonly<Record<string, readonly Step[]>> = {
  GCC: [
    ["4.2.0", 5],
    ["4.5.0", 12],
    ["4.8.0", 17],
    ["7.0.0", 26, { x86_64: 27 }],
    ["11.0", 34],
    ["12.0.0", 35],
    ["14.0.0", 39],
  ],
  GLIBCXX: [
    ["3.4.8", 5],
    ["3.4.13", 12],
    ["3.4.19", 17],
    ["3.4.22", 24],
    ["3.4.24", 26, { x86_64: 27 }],
    ["3.4.28", 31],
    ["3.4.29", 34],
    ["3.4.30", 35],
    ["3.4.32", 39],
    ["3.4.33", 39, { loongarch64: 40 }],
  ],
  CXXABI: [
    ["1.3.1", 5],
    ["1.3.3", 12],
    ["1.3.7", 17],
    ["1.3.10", 24],
    ["1.3.11", 26, { x86_64: 27 }],
    ["1.3.12", 31],
    ["1.3.13", 34],
    ["1.3.15", 39],
  ],
  CXXABI_TM: [["1", 17]],
  CXXABI_FLOAT128: [["", 24]],
  LIBATOMIC: [
    ["1.0", 17, { x86_64: 24, s390x: 24 }],
    ["1.2", 24],
  ],
  ZLIB: [
    ["1.2.2.4", 12],
    ["1.2.5.2", 17],
    ["1.2.9", 26, { x86_64: 27, aarch64: 27 }],
    ["1.2.12", 37, { i686: 36 }],
  ],
  GLIBC_ABI_DT_RELR: [["", 36, { riscv64: 38 }]],
};

/** Symbols that some systems' copy of a library lacks, by the first tag where all have them. */
const UNRELIABLE_SYMBOLS: readonly (readonly [RegExp, number, RegExp])[] = [
  [/^libc\.so\.6$/, 24, /^__cxa_thread_atexit_impl$/],
  [/^lib[cm]\.so\.6$/, 24, /^__issignaling[fl]?$/],
  [/^lib(c|pthread)\.so\.\d$/, 24, /^pthread_[gs]etattr_default_np$/],
  [/^libz\./, 34, /^uncompress2$/],
  [/^libz\./, 36, /^(bi_windup|crc_fold_\w+|deflate_medium|fill_window|flush_pending)$/],
  [/^libz\./, 36, /^(longest_match|slide_hash_sse|static_ltree|x86_\w+)$/],
  [/^libz\./, 37, /^crc32_combine_(gen|gen64|op)$/],
  [/^libz\./, NEVER, /^(_(dist|length)_code|_tr_\w+|(de|in)flate_copyright|inflate_(fast|table))$/],
  [/^libz\./, NEVER, /^(gzflags|z_errmsg|z_vstring|zcalloc|zcfree|sse2_slide_hash)$/],
  [/^libz\./, NEVER, /^(adler32_default|crc32_(acle|le_vgfm_16|neon|vpmsum|z_default))$/],
];

export function manylinux(minor: number): Policy {
  return { family: "manylinux", major: 2, minor };
}

/** The manylinux tags of a processor, from the most compatible on, and as far as `newestMinor`. */
export function manylinuxPolicies(arch: string, newestMinor = 0): Policy[] {
  const isBeyond = MANYLINUX_MINORS.every((minor) => minor < newestMinor);
  return [...MANYLINUX_MINORS, ...(isBeyond ? [newestMinor] : [])]
    .map(manylinux)
    .filter((policy) => isDefinedFor(policy, arch));
}

export function isDefinedFor({ family, minor }: Policy, arch: string): boolean {
  const first = FIRST_MANYLINUX.get(arch) ?? NEVER;
  return family === "manylinux" ? minor >= first : first !== NEVER;
}

export function policyName({ family, major, minor }: Policy): string {
  return `${family}_${major}_${minor}`;
}

/** The platform tag, and the alias that installers older than PEP 600 know. */
export function policyTags(policy: Policy, arch: string): string[] {
  const legacy = policy.family === "manylinux" ? LEGACY_NAMES.get(policy.minor) : undefined;
  return [policyName(policy), legacy ?? []].flat().map((name) => `${name}_${arch}`);
}

export function legacyPolicy(name: string): Policy | undefined {
  const found = [...LEGACY_NAMES].find(([, legacy]) => legacy === name);
  return found && manylinux(found[0]);
}

export function isLoader(library: string): boolean {
  return /^(ld-linux|ld64\.so\.[12]$)/.test(library);
}

export function isMuslLibc(library: string): boolean {
  return /^(libc\.so$|libc\.musl-|ld-musl-)/.test(library);
}

export function providesLibrary({ family, minor }: Policy, library: string): boolean {
  if (family === "musllinux") return isMuslLibc(library) || library === "libz.so.1";
  const isListed = (names: string) => names.split(" ").some((name) => `lib${name}` === library);
  return (
    isLoader(library) ||
    SYSTEM_LIBRARIES.some(([since, names]) => since <= minor && isListed(names))
  );
}

/** Versions of libraries that no tag provides are not judged: those libraries are vendored. */
export function providesVersion(policy: Policy, arch: string, version: string): boolean {
  if (policy.family === "musllinux") return true;
  if (!/^(GLIBC|GLIBCXX|CXXABI|GCC|LIBATOMIC|ZLIB)_/.test(version)) return true;
  const [, name = version, number = ""] = /^(.*)_([\d.]+)$/.exec(version) ?? [];
  if (name === "GLIBC") {
    // The first distributions for aarch64 carried glibc 2.18's additions in their 2.17.
    const minor = arch === "aarch64" && policy.minor === 17 ? 18 : policy.minor;
    return compareNumbers(number, `2.${minor}`) <= 0;
  }
  // Variants for other formats of `long double` and for ARM are numbered like the plain ones.
  const series = name.replace(/_(LDBL|IEEE128|ARM)$/, "");
  return (VERSION_STEPS[series] ?? []).some(
    ([newest, since, exceptions]) =>
      (exceptions?.[arch] ?? since) <= policy.minor && compareNumbers(number, newest) <= 0,
  );
}

export function providesSymbol(policy: Policy, library: string, symbol: string): boolean {
  // musl systems lack in zlib what the oldest glibc systems lack.
  const minor = policy.family === "musllinux" ? 0 : policy.minor;
  return !UNRELIABLE_SYMBOLS.some(
    ([libraries, since, symbols]) =>
      minor < since && libraries.test(library) && symbols.test(symbol),
  );
}

function compareNumbers(a: string, b: string): number {
  const [left, right] = [a.split("."), b.split(".")];
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const difference = Number(left[index] ?? 0) - Number(right[index] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}
