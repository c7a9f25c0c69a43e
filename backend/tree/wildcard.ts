export { Glob } from "../../core/files/glob.ts";
export { nameMatcher } from "../../core/files/wildcard.ts";
