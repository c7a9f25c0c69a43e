import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";

const SYMBOL_TABLE = 2;
const DYNAMIC_SYMBOLS = 11;

/**
 * Of an ELF file, `pyo3-introspection` reads only the symbol table that stripping removes. The
 * dynamic one has the same symbols in the same format, so a copy in `directory` has it relabelled.
 */
export function withSymbolTable(file: string, directory: string): string {
  const bytes = readFileSync(file);
  if (bytes.toString("latin1", 0, 4) !== "\x7fELF") return file;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const [is64Bit, isLittle] = [bytes[4] === 2, bytes[5] === 1];
  const start = is64Bit ? Number(view.getBigUint64(40, isLittle)) : view.getUint32(32, isLittle);
  const size = view.getUint16(is64Bit ? 58 : 46, isLittle);
  const length = view.getUint16(is64Bit ? 60 : 48, isLittle);
  const typeFields = Array.from({ length }, (_, index) => start + index * size + 4);
  const find = (type: number) => typeFields.find((at) => view.getUint32(at, isLittle) === type);
  const dynamic = find(DYNAMIC_SYMBOLS);
  if (find(SYMBOL_TABLE) !== undefined || dynamic === undefined) return file;
  view.setUint32(dynamic, SYMBOL_TABLE, isLittle);
  const copy = join(directory, basename(file));
  writeFileSync(copy, bytes);
  return copy;
}
