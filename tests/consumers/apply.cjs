// node apply.cjs BUNDLE CASES [OPTIONS]: prints Ajv's verdicts on each schema's documents, by draft.
const fs = require("node:fs");
const path = require("node:path");
const Ajv2020 = require("ajv/dist/2020");
const Ajv04 = require("ajv-draft-04");

const [bundle, casesFile, more = "{}"] = process.argv.slice(2);
const read = (...parts) => JSON.parse(fs.readFileSync(path.join(...parts), "utf8"));
const index = read(bundle, "index.json");
const cases = read(casesFile);
const options = { strict: true, inlineRefs: false, ...JSON.parse(more) };
const [newer, older] = [new Ajv2020(options), new Ajv04(options)];

const verdicts = {};
for (const entry of [...index.schemas, ...index.code_sets]) {
  verdicts[entry.name] = [
    newer.compile(read(bundle, entry.path)),
    older.compile(read(bundle, entry.draft_04.path)),
  ].map((validate) => cases[entry.name].map((document) => validate(document)));
}
console.log(JSON.stringify(verdicts));
