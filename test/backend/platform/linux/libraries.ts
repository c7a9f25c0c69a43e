import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchDirectory } from "../../../support/project.ts";

/** Compiles C into a file called `name`, alone in a new directory. */
export function compile(name, source, ...flags) {
  const file = join(scratchDirectory("lib"), name);
  execFileSync("cc", ["-fPIC", "-w", "-o", file, "-xc", "-", "-xnone", ...flags], {
    input: source,
  });
  return file;
}

/**
 * A library that exports `symbols`, each `name` or `name@VERSION`. Under a system library's name, it
 * lets a test link against any release of that library.
 */
export function library(soname, ...symbols) {
  const parts = symbols.map((symbol) => symbol.split("@"));
  const script = join(scratchDirectory(), "versions");
  const nodes = parts.flatMap(([name, version]) => (version ? `${version} { ${name}; };` : []));
  writeFileSync(script, nodes.join("\n") || "{ global: *; };");
  const source = parts.map(([name]) => `int ${name}(void) { return 42; }`).join("\n");
  const flags = ["-shared", "-nostdlib", `-Wl,-soname,${soname},--version-script,${script}`];
  return compile(soname, source, ...flags);
}

/** The extension `demo.so`, which calls `functions` and links only what `flags` name. */
export function extension(functions, ...flags) {
  const declared = functions.map((name) => `int ${name}(void);`).join("");
  const calls = [0, ...functions.map((name) => `${name}()`)].join(" + ");
  const source = `${declared} int PyInit_demo(void) { return ${calls}; }`;
  return compile("demo.so", source, "-shared", "-nostdlib", "-Wl,--no-as-needed", ...flags);
}

/** A library of a shape that this machine's compiler cannot make. It needs `pow@GLIBC_2.29`. */
export function foreignElf({ bits, isLittleEndian, machine, flags = 0 }) {
  const word = bits / 8;
  const pack = (...fields) =>
    Buffer.concat(
      fields.map(([size, value]) => {
        const bytes = Buffer.from(value.toString(16).padStart(2 * size, "0"), "hex");
        return isLittleEndian ? bytes.reverse() : bytes;
      }),
    );
  const of = (size, ...values) => values.map((value) => [size, value]);
  const names = "\0libm.so.6\0GLIBC_2.29\0pow\0PyInit_demo\0$ORIGIN/lib\0";
  const at = (name) => names.indexOf(name);
  const symbol = (name, section) => {
    const [kind, place] = [[...of(1, 0x12, 0), [2, section]], of(word, 0, 0)];
    return [[4, name], ...(bits === 64 ? [...kind, ...place] : [...place, ...kind])];
  };
  const symbols = [...symbol(0, 0), ...symbol(at("pow"), 0), ...symbol(at("PyInit"), 1)];
  const need = [...of(2, 1, 1), ...of(4, at("libm"), 16, 0)];
  const version = [[4, 0], ...of(2, 0, 2), ...of(4, at("GLIBC"), 0)];
  // Type, content, linked section, number of entries, size of an entry.
  const sections = [
    [0, Buffer.alloc(0), 0, 0, 0],
    [3, Buffer.from(names), 0, 0, 0],
    [6, pack(...of(word, 1, at("libm"), 29, at("$ORIGIN"), 0, 0)), 1, 0, 2 * word],
    [11, pack(...symbols), 1, 1, 8 + 2 * word],
    [0x6fffffff, pack(...of(2, 0, 2, 1)), 3, 0, 2],
    [0x6ffffffe, pack(...need, ...version), 1, 1, 0],
  ];
  const headerSize = 40 + 3 * word;
  let end = headerSize;
  const rows = sections.map(([type, { length }, link, count, entrySize]) => {
    end += length;
    const place = of(word, 0, 0, end - length, length);
    return pack(...of(4, 0, type), ...place, ...of(4, link, count), ...of(word, 1, entrySize));
  });
  return Buffer.concat([
    Buffer.from([0x7f, 69, 76, 70, bits / 32, isLittleEndian ? 1 : 2, 1, ...Array(9).fill(0)]),
    pack(...of(2, 3, machine), [4, 1], ...of(word, 0, 0, end), [4, flags]),
    pack(...of(2, headerSize, 0, 0, rows[0].length, rows.length, 1)),
    ...sections.map(([, content]) => content),
    ...rows,
  ]);
}
