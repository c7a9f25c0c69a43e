import { quote } from "../diagnostics/diagnostic.ts";
import { isTable } from "../files/toml.ts";
import type { Person } from "./fields.ts";
import type { Site } from "./raw-value.ts";

const EXAMPLE = '{ name = "Name", email = "name@example.org" }';

export function readPeople(site: Site): Person[] {
  return site.list(readPerson).filter((person) => Object.keys(person).length > 0);
}

function readPerson(site: Site): Person {
  if (!isTable(site.value)) throw site.wrongType("a table", EXAMPLE);
  site.expectKeys(["name", "email"]);
  const name = optionalLine(site.child("name"));
  const email = optionalLine(site.child("email"));
  if (name === "" && email === "") {
    site.warn(`an item of ${site.name} is empty, and is left out`, `write it like ${EXAMPLE}`);
  }
  if (email === "" && name.includes(",")) {
    site
      .child("name")
      .warn(`${quote(name)} holds a comma, so it reads as several names`, "remove the comma");
  }
  if (/[<>,]/.test(email)) {
    throw site.child("email").error(`${quote(email)} is not one email address`, `write ${EXAMPLE}`);
  }
  if (email !== "" && !/^[^@\s]+@[^@\s]+$/.test(email)) {
    site.child("email").warn(`${quote(email)} is no email address`, "correct it, or remove it");
  }
  return { ...(name === "" ? {} : { name }), ...(email === "" ? {} : { email }) };
}

function optionalLine(site: Site): string {
  return site.value === undefined ? "" : site.line();
}
