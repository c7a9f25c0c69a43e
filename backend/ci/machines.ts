/** Which machines build wheels, from the `generate-ci.github` table. */

import {
  DynametaError,
  type Location,
  quote,
  type Warn,
} from "../../core/diagnostics/diagnostic.ts";
import { suggest } from "../../core/diagnostics/suggest.ts";
import type { KeyPath } from "../../core/files/toml.ts";
import { MACOS_ARM, MACOS_INTEL, parseTriple, UNIVERSAL2 } from "../platform/triple.ts";
import type { GithubSettings, PlatformSettings } from "./schema.ts";

const PLATFORMS = ["linux", "musllinux", "windows", "macos"] as const;
type Platform = (typeof PLATFORMS)[number];

/** By maturin's names for processors. */
const TRIPLES: Readonly<Record<Platform, Readonly<Record<string, string>>>> = {
  linux: {
    x86_64: "x86_64-unknown-linux-gnu",
    aarch64: "aarch64-unknown-linux-gnu",
    x86: "i686-unknown-linux-gnu",
    armv7: "armv7-unknown-linux-gnueabihf",
    ppc64le: "powerpc64le-unknown-linux-gnu",
    s390x: "s390x-unknown-linux-gnu",
    riscv64: "riscv64gc-unknown-linux-gnu",
  },
  musllinux: {
    x86_64: "x86_64-unknown-linux-musl",
    aarch64: "aarch64-unknown-linux-musl",
    x86: "i686-unknown-linux-musl",
    armv7: "armv7-unknown-linux-musleabihf",
  },
  windows: {
    x86_64: "x86_64-pc-windows-msvc",
    aarch64: "aarch64-pc-windows-msvc",
    x86: "i686-pc-windows-msvc",
  },
  macos: { x86_64: MACOS_INTEL, aarch64: MACOS_ARM, universal2: UNIVERSAL2 },
};
const ALIASES = new Map([
  ["x64", "x86_64"],
  ["arm64", "aarch64"],
  ["i686", "x86"],
  ["armv7l", "armv7"],
]);

const RUNNERS: Readonly<Record<Platform, { intel: string; arm: string }>> = {
  linux: { intel: "ubuntu-24.04", arm: "ubuntu-24.04-arm" },
  musllinux: { intel: "ubuntu-24.04", arm: "ubuntu-24.04-arm" },
  windows: { intel: "windows-2025", arm: "windows-11-arm" },
  macos: { intel: "macos-15-intel", arm: "macos-15" },
};

/** PyPA's images, by the tag that each is for. */
const IMAGES = new Map([
  ["manylinux2014", "manylinux2014"],
  ["manylinux_2_17", "manylinux2014"],
  ["manylinux_2_28", "manylinux_2_28"],
  ["manylinux_2_34", "manylinux_2_34"],
  ["musllinux_1_1", "musllinux_1_1"],
  ["musllinux_1_2", "musllinux_1_2"],
]);

type JobSettings = Omit<PlatformSettings, "target" | "targets">;

/** One target, and what builds it. */
export interface Machine {
  readonly platform: Platform;
  readonly triple: string;
  readonly runner: string;
  /** The container, if the build runs in one. */
  readonly image: string | undefined;
  readonly compatibility: string | undefined;
  readonly usesZig: boolean;
  /** Whether the machine can run what it builds. */
  readonly canRun: boolean;
  readonly settings: JobSettings;
  locate(key: keyof JobSettings): Location;
}

export interface MachineOptions {
  readonly github: GithubSettings;
  /** The project's own `compatibility`. */
  readonly compatibility: string | undefined;
  readonly locate: (...path: KeyPath) => Location;
  readonly warn: Warn;
}

/** As in maturin, a table that names some platforms leaves out the others. */
export function planMachines(options: MachineOptions): Machine[] {
  const { github, locate, warn } = options;
  for (const name of ["emscripten", "android"] as const) {
    if (github[name] === undefined) continue;
    warn(`the workflow gets no ${name} job`, {
      location: locate(name),
      help: "its toolchain needs a set-up of its own: add that job by hand",
    });
  }
  const named = PLATFORMS.filter((name) => github[name] !== undefined);
  return (named.length > 0 ? named : PLATFORMS).flatMap((name) => machinesOf(name, options));
}

function machinesOf(platform: Platform, options: MachineOptions): Machine[] {
  const { github, locate } = options;
  const { target, targets, ...shared } = github[platform] ?? {};
  if ((target && targets) || (target ?? targets)?.length === 0) {
    throw new DynametaError(`\`${platform}\` needs one list of processors, which is not empty`, {
      location: locate(platform, target ? "target" : "targets"),
      help: 'give either `targets = ["x86_64"]` or a `[[...target]]` table for each processor',
    });
  }
  const entries = target ?? (targets ?? ["x86_64", "aarch64"]).map((arch) => ({ arch }));
  return entries.map(({ arch, ...own }, index) => {
    const path = [platform, target ? "target" : "targets", index];
    const locateKey = (key: string): Location => {
      if (key in own) return locate(...path, key);
      return key in shared ? locate(platform, key) : locate(key);
    };
    const triple = tripleOf(platform, arch, locate(...path));
    const settings = { args: github.args, ...shared, ...own };
    return machineFor({ platform, triple, settings, locate: locateKey }, options);
  });
}

function tripleOf(platform: Platform, arch: string, location: Location): string {
  const known = Object.entries(TRIPLES[platform]);
  const found = known.find((names) => names.includes(ALIASES.get(arch) ?? arch));
  if (found !== undefined) return found[1];
  const names = known.map(([name]) => name);
  throw new DynametaError(
    `${quote(arch)} is not a processor that ${platform} wheels are built for`,
    {
      location,
      help: suggest(arch, names) ?? `choose from ${names.join(", ")}`,
    },
  );
}

function machineFor(
  given: Pick<Machine, "platform" | "triple" | "settings" | "locate">,
  options: MachineOptions,
): Machine {
  const { platform, triple, settings } = given;
  const { arch } = parseTriple(triple);
  const prefersArm = arch === "aarch64" || triple === UNIVERSAL2;
  const runner = settings.runner ?? RUNNERS[platform][prefersArm ? "arm" : "intel"];
  const isNative = arch === (processorOf(runner) ?? (prefersArm ? "aarch64" : "x86_64"));
  if (platform === "windows" || platform === "macos") {
    const canRun = isNative || triple === UNIVERSAL2 || arch === "i686";
    return { ...given, runner, image: undefined, compatibility: undefined, usesZig: false, canRun };
  }

  const { container, manylinux } = settings;
  const compatibility = tagOf(manylinux) ?? (platform === "linux" ? undefined : "musllinux_1_2");
  const wantsZig = !isNative || (platform === "linux" && options.github.zig === true);
  let image: string | undefined;
  if (container === "off" || manylinux === "off") image = undefined;
  else if (container !== undefined && container !== "auto") image = container;
  else if (!wantsZig) {
    const own = options.compatibility?.startsWith("manylinux") ? options.compatibility : undefined;
    image = imageFor(compatibility ?? own ?? "manylinux_2_28", arch, given.locate("manylinux"));
  }
  const isForeignLibc = image === undefined && platform === "musllinux";
  const usesZig = image === undefined && (wantsZig || isForeignLibc);
  return { ...given, runner, image, compatibility, usesZig, canRun: isNative && !isForeignLibc };
}

/** Known for GitHub's own runners. Any other is taken to suit its target. */
function processorOf(runner: string): string | undefined {
  if (/^macos-/.test(runner)) return /-(13|intel|large)$/.test(runner) ? "x86_64" : "aarch64";
  if (/^(ubuntu|windows)-/.test(runner)) return /-arm/.test(runner) ? "aarch64" : "x86_64";
  return undefined;
}

/** maturin-action also takes `2014` and `2_28`. */
function tagOf(manylinux: string | undefined): string | undefined {
  if (manylinux === undefined || manylinux === "auto" || manylinux === "off") return undefined;
  return manylinux.replace(/^\d+$/, "manylinux$&").replace(/^\d+_\d+$/, "manylinux_$&");
}

function imageFor(tag: string, arch: string, location: Location): string {
  const name = IMAGES.get(tag);
  if (name !== undefined) return `quay.io/pypa/${name}_${arch}`;
  throw new DynametaError(`there is no image to build ${quote(tag)} wheels in`, {
    location,
    help: `choose one of ${[...IMAGES.keys()].join(", ")}, name a \`container\`, or set \`zig = true\``,
  });
}
