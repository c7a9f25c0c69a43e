import { isUtf8 } from "node:buffer";
import {
  chmodSync,
  existsSync,
  readFileSync,
  realpathSync,
  renameSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import {
  ancestorsOf,
  isInside,
  reading,
  relativePosix,
  statIfExists,
} from "../../core/files/paths.ts";
import { TomlEditor } from "../../core/files/toml-edit/editor.ts";
import { remove, withTemporarySibling, writeError } from "../cleanup.ts";

export interface Change {
  readonly file: string;
  /** `undefined` for a new file. */
  readonly before: string | undefined;
  readonly after: string;
}

/** Edits to several files, by absolute path. Nothing is written before `apply`. */
export class Changes {
  readonly #files = new Map<string, { before: string | undefined; after: { text: string } }>();
  readonly #read: (file: string) => string | undefined;

  /** `read` gives a file's present text, if the files are not those on the disk. */
  constructor(read = readExactly) {
    this.#read = read;
  }

  /** The one editor of `file`, which starts empty if there is no such file. */
  toml(file: string): TomlEditor {
    const known = this.#files.get(file);
    if (known?.after instanceof TomlEditor) return known.after;
    const before = known ? known.before : this.#read(file);
    const after = new TomlEditor(known?.after.text ?? before ?? "", file);
    this.#files.set(file, { before, after });
    return after;
  }

  write(file: string, text: string): void {
    const known = this.#files.get(file);
    this.#files.set(file, { before: known ? known.before : this.#read(file), after: { text } });
  }

  /** The files that would differ. A missing one that an editor only looked into stays missing. */
  list(): Change[] {
    return [...this.#files]
      .filter(([, { before, after }]) => after.text !== (before ?? lookedInto(after)))
      .map(([file, { before, after }]) => ({ file, before, after: after.text }));
  }

  /** A unified diff, for `patch -p1` in `directory`, or as far above it as the files reach. */
  async diff(directory: string): Promise<string> {
    const holdsAll = (top: string): boolean => this.list().every(({ file }) => isInside(top, file));
    const root = [...ancestorsOf(directory)].find(holdsAll) ?? directory;
    const { createTwoFilesPatch } = await import("diff");
    const patches = this.list().map(({ file, before, after }) => {
      const path = relativePosix(root, file);
      const old = before === undefined ? "/dev/null" : `a/${path}`;
      const options = { context: 3 };
      const patch = createTwoFilesPatch(
        old,
        `b/${path}`,
        before ?? "",
        after,
        undefined,
        undefined,
        options,
      );
      return patch.slice(patch.indexOf("--- "));
    });
    return patches.join("");
  }

  /** Changes every file or none. A file keeps its mode, and a symlink stays one. */
  apply(): Promise<void> {
    const changes = this.list().map((change) => {
      return existsSync(change.file) ? { ...change, file: realpathSync(change.file) } : change;
    });
    return stage(changes, []);
  }
}

function lookedInto(after: { text: string }): string | undefined {
  return after instanceof TomlEditor ? "" : undefined;
}

type Staged = Change & { readonly temporary: string };

/** Writes each new text beside its file, so that a full disk or a signal stops all of them. */
async function stage([change, ...rest]: readonly Change[], staged: Staged[]): Promise<void> {
  if (change === undefined) return putInPlace(staged);
  await withTemporarySibling(change.file, (temporary) => {
    writeFileSync(temporary, change.after, { flag: "wx" });
    if (change.before !== undefined) chmodSync(temporary, statSync(change.file).mode);
    return stage(rest, [...staged, { ...change, temporary }]);
  });
}

/** Has no pause in which a signal could be handled. */
function putInPlace(staged: readonly Staged[]): void {
  for (const [index, { file, temporary }] of staged.entries()) {
    try {
      renameSync(temporary, file);
    } catch (error) {
      for (const done of staged.slice(0, index)) {
        if (done.before === undefined) remove(done.file);
        else writeFileSync(done.file, done.before);
      }
      throw writeError(error, file);
    }
  }
}

/** With its byte order mark and line ends. */
export function readExactly(file: string): string | undefined {
  if (statIfExists(file) === undefined) return undefined;
  const bytes = reading(file, () => readFileSync(file));
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes.toString("utf8");
  throw new DynametaError("the file cannot be edited in the encoding that it has", {
    location: { file },
    help: "save it as UTF-8",
  });
}
