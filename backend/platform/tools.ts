import { dirname, join } from "node:path";
import { findProgram, type Place } from "../../core/process/find.ts";
import type { Interpreter } from "../request.ts";

/** A program that pip installs: on PATH, or among the scripts of `python`, which need not be. */
export function findTool(name: string, place: Place, python?: Interpreter): string | undefined {
  const home = python?.executable ? dirname(python.executable) : undefined;
  // On Windows, only a virtual environment keeps its Python among its scripts.
  const beside = home === undefined ? [] : [join(home, name), join(home, "Scripts", name)];
  return [name, ...beside].map((each) => findProgram(each, place)).find(Boolean);
}
