import { located } from "../diagnostics/diagnostic.ts";
import type { ProjectFiles } from "../files/project-files.ts";
import { HEADERS_OF_FIELD } from "../formats/core-metadata.ts";
import { projectOf, unsettledFields } from "../formats/core-metadata-reader.ts";
import { MetadataMessage } from "../formats/metadata-message.ts";
import type { Field } from "../project/fields.ts";
import type { FieldValue } from "../project/validate.ts";
import { normalizeName } from "../standards/names.ts";
import { normalizeVersion } from "../standards/version.ts";
import { RECORD_NAME, readRecord, type SdistRecord } from "./sdist-record.ts";

/** A directory with a PKG-INFO: what was settled when the sdist was made. */
export class UnpackedSdist {
  readonly file: string;
  readonly recordFile: string;
  /** Only our own sdists have one, and only if they need it. */
  readonly record: SdistRecord | undefined;
  readonly #message: MetadataMessage;

  /** `top` reads the sdist's top directory. */
  static find(top: ProjectFiles): UnpackedSdist | undefined {
    return top.exists("PKG-INFO") ? new UnpackedSdist(top) : undefined;
  }

  private constructor(top: ProjectFiles) {
    this.file = top.confine("PKG-INFO");
    this.#message = new MetadataMessage(top.readText(this.file), this.file);
    this.recordFile = top.absolute(RECORD_NAME);
    if (top.exists(RECORD_NAME)) {
      this.record = readRecord(top.readText(RECORD_NAME), this.recordFile);
    }
  }

  isOf(name: string): boolean {
    return normalizeName(this.#message.require("Name")) === normalizeName(name);
  }

  get version(): string {
    const text = this.#message.require("Version");
    return located({ file: this.file }, () => normalizeVersion(text));
  }

  /** Whether PKG-INFO promises this field's value for every wheel. */
  settles(field: Field): boolean {
    return HEADERS_OF_FIELD[field].length > 0 && !unsettledFields(this.#message).includes(field);
  }

  valueOf(field: Field): FieldValue {
    return projectOf(this.#message)[field];
  }
}
