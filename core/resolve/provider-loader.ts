import { DynametaError, type Location, quote } from "../diagnostics/diagnostic.ts";
import { checkSchema } from "../diagnostics/schema.ts";
import type { Field } from "../project/fields.ts";
import type { AnyProvider, Source } from "./provider.ts";
import { readerOf, type Session } from "./session.ts";

export function nameOf({ provider }: Source): string {
  return typeof provider === "string" ? provider : (provider.name ?? "provider");
}

/** Gets the provider of a source, ready to be called. */
export class ProviderLoader {
  readonly #session: Session;
  readonly #thirdParty = new Map<string, Promise<AnyProvider>>();

  constructor(session: Session) {
    this.#session = session;
  }

  /** What the value depends on. This loads no third-party code. */
  async usesOf(source: Source): Promise<NonNullable<AnyProvider["uses"]>> {
    return (await this.#trusted(source))?.uses ?? "code";
  }

  /** The provider, and the source's options as its schema gives them. */
  async load(source: Source, field: Field): Promise<{ provider: AnyProvider; options: unknown }> {
    const { location } = source;
    const name = quote(nameOf(source));
    if (this.#session.options.noExec && (await this.usesOf(source)) === "code") {
      throw new DynametaError(`--no-exec refuses the ${name} source of \`${field}\``, {
        location,
        notes: ["it would run the project's code"],
        help: "leave out --no-exec if you trust this project",
      });
    }
    const provider =
      (await this.#trusted(source)) ?? (await this.#import(nameOf(source), location));
    if (provider.fields !== undefined && !provider.fields.includes(field)) {
      throw new DynametaError(`the ${name} source cannot give \`${field}\``, {
        location,
        help: `use it for ${provider.fields.join(", ")}; \`dynameta providers\` lists the others`,
      });
    }
    if (provider.options === undefined) return { provider, options: source.options };
    const subject = { name: `the ${name} source`, locate: source.locateOption };
    return { provider, options: await checkSchema(provider.options, source.options, subject) };
  }

  async #trusted({ provider }: Source): Promise<AnyProvider | undefined> {
    if (typeof provider !== "string") return provider;
    return this.#session.registry.builtIns.get(provider)?.();
  }

  #import(specifier: string, location: Location): Promise<AnyProvider> {
    const { opened, registry, environment, options, onClose } = this.#session;
    let loading = this.#thirdParty.get(specifier);
    if (loading === undefined) {
      const context = { location, environment, python: options.python, onClose };
      loading = registry.load(specifier, { ...readerOf(opened.files), ...context });
      this.#thirdParty.set(specifier, loading);
    }
    return loading;
  }
}
