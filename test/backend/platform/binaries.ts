/** Libraries for macOS and Windows, with headers and no code: this machine's linker makes neither. */

export const MACH_O_ARM = 0x0100000c;
export const MACH_O_INTEL = 0x01000007;

function words(...values) {
  return Buffer.from(Uint32Array.from(values).buffer);
}

function padded(text) {
  const bytes = Buffer.from(text);
  return Buffer.concat([bytes], 8 * Math.ceil((bytes.length + 1) / 8));
}

/** With `platform: undefined`, the minimum is in the older command LC_VERSION_MIN_MACOSX. */
export function machO(options = {}) {
  const { processor = MACH_O_ARM, oldest = [11, 0], exports = [], imports = [] } = options;
  const platform = "platform" in options ? options.platform : 1;
  const version = (oldest[0] << 16) | (oldest[1] << 8);
  const named = (type, name) =>
    Buffer.concat([words(type, 24 + padded(name).length, 24, 0, 0, 0), padded(name)]);
  const leading = [
    platform === undefined ? words(0x24, 16, version, 0) : words(0x32, 24, platform, version, 0, 0),
    ...(options.installName ? [named(0xd, options.installName)] : []),
    ...imports.map((name) => named(0xc, name)),
  ];
  // A local symbol comes first, which is no export.
  const symbols = ["_PyInit_local", ...exports.map((name) => `_${name}`)];
  const names = padded(`\0${symbols.join("\0")}`);
  const rows = symbols.map((name) => words(names.indexOf(`\0${name}\0`) + 1, 0x10f, 0, 0));
  const size = Buffer.concat(leading).length + 24 + 80;
  return Buffer.concat([
    words(0xfeedfacf, processor, 0, 6, leading.length + 2, size, 0, 0),
    ...leading,
    words(0x2, 24, 32 + size, rows.length, 32 + size + 16 * rows.length, names.length),
    words(0xb, 80, 0, 1, 1, exports.length, ...Array(14).fill(0)),
    ...rows,
    names,
  ]);
}

/** `machine` is 0x8664 for x86-64, 0xaa64 for ARM64, and 0x14c for a 32-bit x86 file. */
export function pe({ machine = 0x8664, exports = [], imports = [] } = {}) {
  const [address, position] = [0x1000, 0x200];
  const importsAt = 40 + 4 * exports.length;
  const namesAt = importsAt + 20 * (imports.length + 1);
  const names = padded(`\0${[...exports, ...imports].join("\0")}`);
  const nameAddress = (name) => address + namesAt + names.indexOf(`\0${name}\0`) + 1;
  const section = Buffer.concat([
    words(0, 0, 0, 0, 1, exports.length, exports.length, 0, address + 40, 0),
    words(...exports.map(nameAddress)),
    ...imports.map((name) => words(0, 0, 0, nameAddress(name), 0)),
    Buffer.alloc(20),
    names,
  ]);
  const [magic, directories] = machine === 0x14c ? [0x10b, 96] : [0x20b, 112];
  const optional = Buffer.concat([words(magic)], directories + 16);
  words(2, address, 40, address + importsAt, 20).copy(optional, directories - 4);
  const headers = [
    Buffer.concat([Buffer.from("MZ")], 60),
    words(64, 0x4550, machine | (1 << 16), 0, 0, 0, optional.length | (0x2002 << 16)),
    optional,
    padded(".rdata"),
    words(section.length, address, section.length, position, 0, 0, 0, 0x40000040),
  ];
  return Buffer.concat([Buffer.concat(headers, position), section]);
}
