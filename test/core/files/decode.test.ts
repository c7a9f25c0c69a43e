import test from "ava";
import { decodeText } from "../../../core/files/decode.ts";
import { python } from "../../support/python.ts";

const TEXT = "# Zoë € 🦀\nalpha\n";

/** Python encodes, so that the test does not share our idea of each codec. */
function encode(pairs) {
  const body = "return [list(text.encode(codec)) for text, codec in data]";
  return python(body, pairs).map((bytes) => Uint8Array.from(bytes));
}

test("a byte order mark and any line ends give the same text", (t) => {
  const codecs = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"];
  const pairs = codecs.flatMap((codec) =>
    ["\n", "\r\n", "\r"].map((end) => [`\uFEFF${TEXT.replaceAll("\n", end)}`, codec]),
  );
  for (const bytes of encode(pairs)) t.is(decodeText(bytes, "/f"), TEXT);
});

test("a declared encoding is followed as Python follows it", (t) => {
  const pairs = [
    ["# -*- coding: latin-1 -*-\nx = 'Zoë \x80'\n", "latin-1"],
    ["#!/usr/bin/python\n# coding=cp1252\nx = '€ “é”'\n", "cp1252"],
    ["# vim: set fileencoding=iso-8859-15 :\nx = '€'\n", "iso-8859-15"],
    ["# coding: koi8_r\nx = 'да'\n", "koi8-r"],
    ["# coding: shift_jis\nx = '日本'\n", "shift_jis"],
    ["# coding: utf_8\nx = 'é'\n", "utf-8"],
  ];
  for (const [index, bytes] of encode(pairs).entries()) {
    t.is(decodeText(bytes, "/f", "python"), pairs[index][0]);
  }
});

test("a declaration after code, or in a plain text, declares nothing", (t) => {
  const late = Buffer.from("x = 1\n# coding: latin-1\ny = 'é'\n", "latin1");
  t.is(t.throws(() => decodeText(late, "/f", "python")).location.line, 3);
  t.throws(() => decodeText(Buffer.from("# coding: latin-1\né", "latin1"), "/f"));
});

test("an ambiguous file is refused, with its cause and line", (t) => {
  const legacy = t.throws(() => decodeText(Buffer.from("one\r\nDémo\r\n", "latin1"), "/f"));
  t.regex(legacy.message, /not valid UTF-8/);
  t.deepEqual(legacy.location, { file: "/f", line: 2 });
  t.throws(() => decodeText(Buffer.from("1.0\n", "utf16le"), "/f"), { message: /NUL/ });
  t.throws(() => decodeText(Buffer.from([0xff, 0xfe, 0x31]), "/f"), { message: /utf-16le/ });
  t.throws(() => decodeText(Buffer.from("# coding: klingon\n"), "/f", "python"), {
    message: /klingon/,
  });
});

test("in requirements, stray bytes are forgiven in comments alone", (t) => {
  const decode = (text) => decodeText(Buffer.from(text, "latin1"), "/f", "requirements");
  t.regex(decode("# café\nalpha  # é\n"), /^alpha /m);
  t.throws(() => decode("alpha @ https://example.org/a#é\n"), { message: /UTF-8/ });
});

test("a replacement character that is really there is kept", (t) => {
  t.is(decodeText(Buffer.from("a\uFFFDb"), "/f"), "a\uFFFDb");
});
