import test from "ava";
import { formatPython } from "../../../static-python/patterns/format.ts";
import { python } from "../../support/python.ts";
import {
  damaged,
  disagreements,
  joined,
  maybe,
  orNull,
  pick,
  samples,
  several,
} from "../../support/samples.ts";

const positional = ["x", 42];
const named = { a: "it's é😀\n", n: -7, w: 5, t: { k: ["p", { "q-r": 'say "s"' }], no: null } };

const field = joined(
  "{",
  pick("", "0", "1", "2", "a", "a[1]", "n", "t", "t[no]", "t[k][0]", "t[k][1][q-r]", "t[x]"),
  pick("", "", "", "!r", "!s", "!a"),
  maybe(
    ":",
    pick("", "", "<", ">", "^", "*^", "0>", "="),
    pick("", "", "", "+", " ", "#"),
    pick("", "3", "12", "{w}"),
    pick("", "", "", ".2", "s", "d", "x", "X", "b"),
  ),
  "}",
);
const template = damaged(several(joined(pick("", "-", "{{", "}}"), field), 1, 2), [..."{}[]!"]);

test("templates are filled as by str.format", (t) => {
  const inputs = [...samples(template, 3000), "{n:04d}", "{1:#06x}", "{0:0>3}"];
  const theirs = python(
    `def run(template):
    try: return template.format(*data["positional"], **data["named"])
    except (ValueError, LookupError, TypeError, AttributeError): return None
return [run(each) for each in data["inputs"]]`,
    { inputs, positional, named },
  );
  const ours = inputs.map((text) => orNull(() => formatPython(text, { positional, named })));
  t.deepEqual(disagreements(inputs, ours, theirs), []);
  t.true(theirs.filter(Boolean).length > 500);
});

test("inherited properties, floats and endless widths are errors", (t) => {
  const fill = (text) => () => formatPython(text, { named: { ...named, float: 1.1 } });
  t.throws(fill("{constructor}"), { message: /there is no/ });
  t.throws(fill("{t[k][length]}"), { message: /there is no/ });
  t.throws(fill("{float}"), { message: /exactly/ });
  t.throws(fill("{a:999999999999}"), { message: /past the limit/ });
});
