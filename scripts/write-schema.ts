// Writes dynameta.schema.json. A test fails when it is out of date.

import { writeFileSync } from "node:fs";
import { buildJsonSchema } from "../backend/config/json-schema.ts";

const target = new URL("../dynameta.schema.json", import.meta.url);
writeFileSync(target, `${JSON.stringify(await buildJsonSchema(), null, 2)}\n`);
