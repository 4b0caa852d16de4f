// node run_cases.cjs BUNDLE: runs the port on every published case, and prints how many it ran.
const assert = require("node:assert");
const fs = require("node:fs");
const path = require("node:path");
const { makeDerive } = require("./port.cjs");

const read = (file) => JSON.parse(fs.readFileSync(path.join(process.argv[2], file), "utf8"));
const index = read("index.json");
const derive = makeDerive((name) => read(index.code_sets.find((entry) => entry.name === name).path).enum);

const counts = {};
for (const entry of index.cases) {
  const cases = read(entry.path);
  for (const { description, request, underlying, ...expected } of cases) {
    assert.deepStrictEqual(derive(request), expected, `${entry.name}: ${description}`);
  }
  counts[entry.name] = cases.length;
}
console.log(JSON.stringify(counts));
