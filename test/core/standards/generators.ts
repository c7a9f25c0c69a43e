import fc from "fast-check";
import { joined, maybe, pick, several } from "../../support/samples.ts";

const number = pick("0", "0", "1", "1", "2", "01", "10", "9007199254740993", "9007199254740992");
const dot = pick("", "", ".", "-", "_");
const space = pick("", "", " ", "  ", "\t");
const label = (...names) => joined(dot, pick(...names), dot, maybe(number));

export const version = joined(
  pick("", "", "", "", "v", "V", "1!", "0!"),
  several(number, 1, 3, "."),
  maybe(label("a", "b", "c", "rc", "alpha", "BETA", "pre", "preview")),
  maybe(fc.oneof(label("post", "rev", "R"), joined("-", number))),
  maybe(label("dev", "DEV")),
  maybe(maybe("+", several(pick("a", "B", "1", "01", "10", "1a", "-x", "_2"), 1, 3, "."))),
);

/** Few enough that a specifier and a version often differ in one part only. */
export const closeVersion = joined(
  pick("1", "1.0", "1.1", "1.0.0", "1.0.1", "2", "1!1"),
  pick("", "", "a1", "rc1"),
  pick("", "", ".post0", ".post1"),
  pick("", "", ".dev0", ".dev1"),
  pick("", "", "", "+a", "+1"),
);

const operator = pick("==", "!=", "<", ">", "<=", ">=", "~=", "===");

export const specifier = (versions) =>
  joined(operator, space, versions, pick("", "", "", "", ".*"));

export const specifiers = several(
  joined(space, specifier(fc.oneof(version, pick("1.0", "2.1.3", "0.9"))), space),
  0,
  2,
  ",",
);

const operand = pick(
  ...["python_version", "os_name", "os.name", "sys_platform", "extra", "python_implementation"],
  ...["platform.machine", "implementation_version", "platform_release"],
  ...['"3.9"', "'a b'", '"A_b"', `"it's"`, `'"q"'`, '""', '"a;b)"', '"é"'],
);
const comparison = joined(
  operand,
  fc.oneof(joined(space, operator, space), pick(" in ", " not in ", " not  in ")),
  operand,
);

export const { marker } = fc.letrec((tie) => ({
  marker: fc.oneof(
    { maxDepth: 3 },
    comparison,
    joined("(", space, tie("marker"), space, ")"),
    joined(tie("marker"), pick(" and ", " or "), tie("marker")),
  ),
}));

const name = pick("a", "A.b", "zope.interface", "x-y_z", "3to2", "v1");
const url = pick("https://example.org/a.zip", "git+ssh://git@example.org/a@v1#x=y", "file:///a;b");

export const requirement = joined(
  space,
  name,
  space,
  maybe("[", several(joined(space, name, space), 0, 2, ","), "]", space),
  fc.oneof(pick("", ">=1"), specifiers, joined("(", specifiers, ")"), joined("@", space, url)),
  maybe(space, ";", space, marker),
  space,
);

export const NOISE = [..." ,;.-_+!*=<>~()[]@\"'av1é", " and ", "in", "\u212a", "٣"];
