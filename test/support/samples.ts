import fc from "fast-check";

/** Seeded. To fuzz, set FUZZ_SEED to another number and FUZZ_SCALE to a multiple of `count`. */
export function samples(arbitrary, count) {
  const { FUZZ_SEED = 1, FUZZ_SCALE = 1 } = process.env;
  const numRuns = count * Number(FUZZ_SCALE);
  return fc.sample(arbitrary, { seed: Number(FUZZ_SEED), numRuns, unbiased: true });
}

export const pick = (...choices) => fc.constantFrom(...choices);

/** Text from parts, each fixed or generated. */
export function joined(...parts) {
  const arbitraries = parts.map((part) => (typeof part === "string" ? fc.constant(part) : part));
  return fc.tuple(...arbitraries).map((texts) => texts.join(""));
}

export function maybe(...parts) {
  return fc.oneof(fc.constant(""), joined(...parts));
}

export function several(item, minLength, maxLength, separator = "") {
  return fc.array(item, { minLength, maxLength }).map((items) => items.join(separator));
}

/** A third of the texts get a piece of `noise` in place of up to two characters. */
export function damaged(text, noise) {
  return fc
    .tuple(text, fc.nat(2), fc.nat(999), fc.nat(2), pick("", ...noise))
    .map(([whole, chance, position, removed, inserted]) => {
      const characters = [...whole];
      if (chance === 0) characters.splice(position % (characters.length + 1), removed, inserted);
      return characters.join("");
    });
}

/** What `action` returns, or null if it throws an error meant for users. Any other is a bug. */
export function orNull(action) {
  try {
    return action();
  } catch (error) {
    if (error.name !== "DynametaError" || !error.help) throw error;
    return null;
  }
}

/** The first few inputs on which two implementations differ. */
export function disagreements(inputs, ours, theirs) {
  return inputs
    .map((input, index) => ({ input, ours: ours[index], theirs: theirs[index] }))
    .filter((each) => JSON.stringify(each.ours) !== JSON.stringify(each.theirs))
    .slice(0, 8);
}
