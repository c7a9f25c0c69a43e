/** One regular file of an archive. */
export interface Entry {
  /** Relative and `/`-separated. */
  readonly path: string;
  /** A file on disk, by absolute path, or the bytes themselves. */
  readonly content: { readonly file: string } | { readonly data: Uint8Array | string };
  /** By default a file on disk keeps its executable bit, and other content has none. */
  readonly executable?: boolean | undefined;
}
