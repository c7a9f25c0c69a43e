import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { readElf } from "../../../../backend/platform/linux/elf.ts";
import {
  manylinuxPolicies,
  policyName,
  policyTags,
  providesLibrary,
  providesSymbol,
  providesVersion,
} from "../../../../backend/platform/linux/policy.ts";
import { DynametaError } from "../../../../core/diagnostics/diagnostic.ts";
import { scratchDirectory } from "../../../support/project.ts";
import { python } from "../../../support/python.ts";
import { compile, foreignElf } from "./libraries.ts";

const SHAPES = {
  i686: { bits: 32, isLittleEndian: true, machine: 3 },
  armv7l: { bits: 32, isLittleEndian: true, machine: 40, flags: 0x5000400 },
  aarch64: { bits: 64, isLittleEndian: true, machine: 183 },
  s390x: { bits: 64, isLittleEndian: false, machine: 22 },
  ppc: { bits: 32, isLittleEndian: false, machine: 20 },
};

function saved(bytes, file = join(scratchDirectory(), "elf")) {
  writeFileSync(file, bytes);
  return file;
}

test("it reads what pyelftools reads, in both word sizes and byte orders", (t) => {
  const source = "double pow(double, double); int main(int n) { return pow(n, n) + puts(0); }";
  const files = [
    compile("library.so", source, "-shared", "-lm", "-s"),
    compile("program", source, "-lm"),
    ...Object.values(SHAPES).map((shape) => saved(foreignElf(shape))),
  ];
  const expected = python(
    `from elftools.elf.elffile import ELFFile
def read(path):
    elf = ELFFile(open(path, "rb"))
    section = lambda kind: next(elf.iter_sections(kind))
    return [
        [tag.needed for tag in section("SHT_DYNAMIC").iter_tags("DT_NEEDED")],
        [f"{need.name} {each.name}" for need, rest in section("SHT_GNU_verneed").iter_versions() for each in rest],
        [[each.name, each["st_info"]["bind"] == "STB_WEAK"] for each in section("SHT_DYNSYM").iter_symbols()
            if each.name and each["st_shndx"] == "SHN_UNDEF"],
    ]
return list(map(read, data))`,
    files,
  );
  const elves = files.map(readElf);
  const found = elves.map(({ libraries, versions, imports }) => [
    libraries,
    versions.map(({ library, version }) => `${library} ${version}`),
    imports.map(({ name, isWeak }) => [name, isWeak]),
  ]);
  t.deepEqual(found, expected);
  t.deepEqual([elves[0].isProgram, elves[1].isProgram], [false, true]);
  for (const [index, arch] of Object.keys(SHAPES).entries()) {
    t.like(elves[index + 2], {
      arch: arch === "ppc" ? undefined : arch,
      searchPath: ["$ORIGIN/lib"],
      imports: [{ name: "pow", version: "GLIBC_2.29" }],
      moduleInitializers: ["PyInit_demo"],
    });
  }
});

test("other files are not ELF, and a file's bulk is never read", (t) => {
  for (const text of ["", "\x7fEL", "#!/bin/sh\n"]) t.is(readElf(saved(text)), undefined);
  const file = saved(foreignElf(SHAPES.aarch64));
  // Sparse, and larger than any Buffer.
  truncateSync(file, 2 ** 33);
  t.deepEqual(readElf(file).libraries, ["libm.so.6"]);
});

test("damage is an error, not an empty list of needs", (t) => {
  const whole = readFileSync(compile("a.so", "int f() { return puts(0); }", "-shared"));
  t.throws(() => readElf(saved(whole.subarray(0, 2000))), { message: /cut short/ });
  t.throws(() => readElf(saved(Buffer.from(whole).fill(0, 60, 62))), { message: /stripped/ });
  const looped = foreignElf(SHAPES.aarch64);
  const need = looped.indexOf(Buffer.from("01000100010000001000000000000000", "hex"));
  looped.writeUInt32LE(0, need + 8);
  looped.writeUInt32LE(16, need + 12);
  t.throws(() => readElf(saved(looped)), { message: /overlapping entries/ });
});

test("no change of bytes makes it crash", (t) => {
  const file = join(scratchDirectory(), "elf");
  const originals = Object.values(SHAPES).map(foreignElf);
  const edits = fc.array(fc.tuple(fc.nat(700), fc.constantFrom(0, 1, 16, 127, 128, 255)));
  const property = fc.property(fc.constantFrom(...originals), edits, (original, changes) => {
    const bytes = Buffer.from(original);
    for (const [offset, value] of changes) bytes[offset % bytes.length] = value;
    try {
      readElf(saved(bytes, file));
    } catch (error) {
      if (!(error instanceof DynametaError)) throw error;
    }
  });
  t.notThrows(() => fc.assert(property, { seed: 5, numRuns: 1000 }));
});

test("our table allows exactly what auditwheel's manylinux policies allow", (t) => {
  const policies = python(
    `from importlib.resources import files
policies = json.loads((files("auditwheel") / "policy/manylinux-policy.json").read_text())
return [policy for policy in policies if policy["name"] != "linux"]`,
  );
  const versionsIn = (policy, arch) =>
    Object.entries(policy.symbol_versions[arch] ?? {}).flatMap(([series, numbers]) =>
      numbers.map((number) => `${series}_${number}`),
    );
  const differences = [];
  let compared = 0;
  for (const theirs of policies) {
    for (const arch of Object.keys(theirs.symbol_versions)) {
      const ours = manylinuxPolicies(arch).find((policy) => policyName(policy) === theirs.name);
      const compare = (what, found, expected) => {
        compared++;
        if (found !== expected) differences.push(`${theirs.name} ${arch} ${what}`);
      };
      const tags = [theirs.name, ...theirs.aliases].map((name) => `${name}_${arch}`);
      compare("tags", policyTags(ours, arch).join(), tags.join());
      const allowed = versionsIn(theirs, arch);
      for (const version of [...versionsIn(policies.at(-1), arch), "GLIBC_PRIVATE", "GCC_99.0"]) {
        compare(version, providesVersion(ours, arch, version), allowed.includes(version));
      }
      for (const name of [...policies.at(-1).lib_whitelist, "libssl.so.3", "libc.so"]) {
        compare(name, providesLibrary(ours, name), theirs.lib_whitelist.includes(name));
      }
      for (const [name, symbols] of Object.entries(policies[0].blacklist)) {
        for (const symbol of [...symbols, "crc32", "deflate"]) {
          const isAllowed = !theirs.blacklist[name]?.includes(symbol);
          compare(symbol, providesSymbol(ours, name, symbol), isAllowed);
        }
      }
    }
  }
  t.deepEqual(differences, []);
  t.true(compared > 10_000);
});
