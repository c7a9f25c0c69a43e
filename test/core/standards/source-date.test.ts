import test from "ava";
import { sourceDateEpoch } from "../../../core/standards/source-date.ts";

test("a time that no archive can hold is no time for a version either", (t) => {
  t.is(sourceDateEpoch({ SOURCE_DATE_EPOCH: "8589934591" }), 8589934591);
  t.throws(() => sourceDateEpoch({ SOURCE_DATE_EPOCH: "8589934592" }), { message: /not a time/ });
});

test("padding is no fault, and empty counts as unset", (t) => {
  t.is(sourceDateEpoch({ SOURCE_DATE_EPOCH: " 000001700000000\n" }), 1700000000);
  t.is(sourceDateEpoch({ SOURCE_DATE_EPOCH: "" }), undefined);
});
