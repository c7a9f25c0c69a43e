import { DynametaError, type Location } from "../diagnostics/diagnostic.ts";

/** Core metadata as the email message that it is. Header names are not case-sensitive. */
export class MetadataMessage {
  readonly file: string;
  readonly body: string;
  readonly #headers = new Map<string, string[]>();

  constructor(text: string, file: string) {
    this.file = file;
    const end = text.indexOf("\n\n");
    this.body = end === -1 ? "" : text.slice(end + 2);
    const head = end === -1 ? text.replace(/\n$/, "") : text.slice(0, end);
    let line = 1;
    for (const header of head.split(/\n(?![ \t])/)) {
      const [, name, value = ""] = /^([!-9;-~]+):[ \t]*(.*)$/s.exec(header) ?? [];
      if (name === undefined)
        throw damaged("this line of core metadata is no header", { file, line });
      const values = this.all(name);
      values.push(value);
      this.#headers.set(name.toLowerCase(), values);
      line += header.split("\n").length;
    }
  }

  /** In lower case, in order of appearance. */
  get names(): string[] {
    return [...this.#headers.keys()];
  }

  all(name: string): string[] {
    return this.#headers.get(name.toLowerCase()) ?? [];
  }

  /** A header's value, without the indentation that lets it span lines. */
  get(name: string): string | undefined {
    return this.all(name)[0]?.replace(/\n(?: {7}\||[ \t]{1,8})/g, "\n");
  }

  require(name: string): string {
    const value = this.get(name)?.trim();
    if (value) return value;
    throw damaged(`the core metadata has no \`${name}\``, { file: this.file });
  }
}

function damaged(message: string, location: Location): DynametaError {
  return new DynametaError(message, {
    location,
    help: "the file is damaged: get the archive again, or delete a stray PKG-INFO",
  });
}
