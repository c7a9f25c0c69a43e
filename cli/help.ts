import type { Paint } from "../core/diagnostics/style.ts";
import type { Command } from "./command.ts";

export function overview(commands: ReadonlyMap<string, Command>, paint: Paint): string {
  return [
    "Dynamic metadata and a build backend for Python packages written in Rust\n",
    `${paint("green", "Usage:")} dynameta COMMAND [OPTIONS]\n`,
    paint("green", "Commands:"),
    columns(
      [...commands].map(([name, { summary }]) => [name, summary]),
      paint,
    ),
    paint("green", "Options:"),
    columns(
      [
        ["-h, --help", "Print help"],
        ["-V, --version", "Print the version"],
      ],
      paint,
    ),
    "See `dynameta COMMAND --help` for a command's options.\n",
  ].join("\n");
}

export function commandHelp(
  { summary, usage }: Command,
  options: Command["options"],
  paint: Paint,
): string {
  const rows = Object.entries(options).map(([name, { short, value, help }]): [string, string] => [
    `${short ? `-${short},` : "   "} --${name}${value ? ` ${value}` : ""}`,
    help,
  ]);
  return [
    `${summary}\n`,
    `${paint("green", "Usage:")} dynameta ${usage}\n`,
    paint("green", "Options:"),
    columns(rows, paint),
  ].join("\n");
}

/** Names and their descriptions, aligned. */
export function columns(rows: readonly (readonly [string, string])[], paint: Paint): string {
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.map(([name, text]) => `  ${paint("bold", name.padEnd(width))}  ${text}\n`).join("");
}
