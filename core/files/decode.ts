import { isUtf8 } from "node:buffer";
import { DynametaError, quote } from "../diagnostics/diagnostic.ts";

/**
 * `text` is UTF-8, or what a byte order mark says. `python` adds a `# coding:` declaration.
 * `requirements` adds that too, and forgives stray bytes in comments, where they change nothing.
 */
export type TextKind = "text" | "python" | "requirements";

const BYTE_ORDER_MARKS: [mark: number[], encoding: string][] = [
  [[0xef, 0xbb, 0xbf], "utf-8"],
  // Before UTF-16, whose little-endian mark starts alike.
  [[0xff, 0xfe, 0x00, 0x00], "utf-32le"],
  [[0x00, 0x00, 0xfe, 0xff], "utf-32be"],
  [[0xff, 0xfe], "utf-16le"],
  [[0xfe, 0xff], "utf-16be"],
];

const CODING_DECLARATION = /^(?:[ \t\f]*(?:#.*)?\n)??[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)/;
const FROM_NON_ASCII_TO_LINE_END = /[\x80-\xff].*/g;
const SAVE_AS_UTF8 = "save the file as UTF-8";

/** The one decoder for every file that we read. Line ends become `\n`. */
export function decodeText(bytes: Uint8Array, file: string, kind: TextKind = "text"): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const text = normalizeLineEnds(decodeBuffer(buffer, file, kind));
  const nul = text.indexOf("\0");
  if (nul !== -1) {
    throw new DynametaError("the file holds NUL bytes, so it is not UTF-8 text", {
      location: { file, line: lineAt(text, nul) },
      notes: ["it may be binary, or UTF-16 or UTF-32 without a byte order mark"],
      help: SAVE_AS_UTF8,
    });
  }
  return text;
}

/** The line, from 1, of the character at `offset`. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at !== -1 && at < offset; at = text.indexOf("\n", at + 1)) {
    line++;
  }
  return line;
}

function normalizeLineEnds(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

function decodeBuffer(buffer: Buffer, file: string, kind: TextKind): string {
  for (const [mark, encoding] of BYTE_ORDER_MARKS) {
    if (mark.every((byte, index) => buffer[index] === byte)) {
      const body = buffer.subarray(mark.length);
      return encoding === "utf-8" ? decodeUtf8(body, file, kind) : decodeAs(encoding, body, file);
    }
  }
  const declared = kind === "text" ? undefined : declaredEncoding(buffer);
  if (declared === undefined || /^(utf-?8|u8$)/.test(declared)) {
    return decodeUtf8(buffer, file, kind);
  }
  return decodeAs(declared, buffer, file);
}

function declaredEncoding(buffer: Buffer): string | undefined {
  const head = normalizeLineEnds(buffer.toString("latin1", 0, 1024));
  return CODING_DECLARATION.exec(head)?.[1]?.toLowerCase().replaceAll("_", "-");
}

function decodeUtf8(buffer: Buffer, file: string, kind: TextKind): string {
  const text = buffer.toString("utf8");
  if (isUtf8(buffer)) return text;
  const raw = normalizeLineEnds(buffer.toString("latin1"));
  for (const { 0: rest, index } of raw.matchAll(FROM_NON_ASCII_TO_LINE_END)) {
    const lineStart = raw.lastIndexOf("\n", index) + 1;
    const line = raw.slice(lineStart, index + rest.length);
    const meant = kind === "requirements" ? line.replace(/(^|[ \t])#.*/s, "") : line;
    if (isUtf8(Buffer.from(meant, "latin1"))) continue;
    throw new DynametaError("the file is not valid UTF-8, and does not say what else it is", {
      location: { file, line: lineAt(raw, index) },
      notes: ["it may be in a legacy code page, such as Windows-1252"],
      help: SAVE_AS_UTF8,
    });
  }
  return text;
}

function decodeAs(encoding: string, buffer: Buffer, file: string): string {
  // TextDecoder follows the web, where these names mean Windows-1252.
  if (/^(latin-?1?|l1|iso-?8859-1)(-unix|-dos)?$/.test(encoding)) return buffer.toString("latin1");
  try {
    if (encoding.startsWith("utf-32")) return decodeUtf32(buffer, encoding === "utf-32le");
    const label = /ascii$/.test(encoding) ? "utf-8" : webLabel(encoding);
    // Streaming avoids a fast path in some Node releases that reads Windows-1252 as Latin-1.
    const decoder = new TextDecoder(label, { fatal: true, ignoreBOM: true });
    return decoder.decode(buffer, { stream: true }) + decoder.decode();
  } catch {
    throw new DynametaError(
      `the file is marked as ${quote(encoding)}, but cannot be read as that`,
      {
        location: { file, line: 1 },
        help: SAVE_AS_UTF8,
      },
    );
  }
}

function webLabel(pythonName: string): string {
  return pythonName
    .replace(/^latin-/, "latin")
    .replace(/^cp932$/, "shift_jis")
    .replace(/^cp936$/, "gbk");
}

function decodeUtf32(buffer: Buffer, littleEndian: boolean): string {
  let text = "";
  for (let offset = 0; offset < buffer.length; offset += 4) {
    const code = littleEndian ? buffer.readUInt32LE(offset) : buffer.readUInt32BE(offset);
    text += String.fromCodePoint(code);
  }
  return text;
}
