import { loadEntry } from "./chunks.ts";

const { main } = loadEntry<typeof import("../main.ts")>("main.js");
main(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
