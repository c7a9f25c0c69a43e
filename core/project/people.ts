import { quote } from "../diagnostics/diagnostic.ts";
import { isTable } from "../files/toml.ts";
import type { Person } from "./fields.ts";
import type { RawValue } from "./raw-value.ts";

const EXAMPLE = '{ name = "Name", email = "name@example.org" }';

export function readPeople(raw: RawValue): Person[] {
  return raw.list(readPerson).filter((person) => Object.keys(person).length > 0);
}

function readPerson(raw: RawValue): Person {
  if (!isTable(raw.value)) throw raw.wrongType("a table", EXAMPLE);
  raw.expectKeys(["name", "email"]);
  const name = optionalLine(raw.child("name"));
  const email = optionalLine(raw.child("email"));
  if (name === "" && email === "") {
    raw.warn(`an item of ${raw.name} is empty, and is left out`, `write it like ${EXAMPLE}`);
  }
  if (email === "" && name.includes(",")) {
    raw
      .child("name")
      .warn(`${quote(name)} holds a comma, so it reads as several names`, "remove the comma");
  }
  if (/[<>,]/.test(email)) {
    throw raw.child("email").error(`${quote(email)} is not one email address`, `write ${EXAMPLE}`);
  }
  if (email !== "" && !/^[^@\s]+@[^@\s]+$/.test(email)) {
    raw.child("email").warn(`${quote(email)} is no email address`, "correct it, or remove it");
  }
  return { ...(name === "" ? {} : { name }), ...(email === "" ? {} : { email }) };
}

function optionalLine(raw: RawValue): string {
  return raw.value === undefined ? "" : raw.line();
}
