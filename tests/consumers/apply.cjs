// node apply.cjs BUNDLE CASES: prints Ajv's verdicts on each schema's documents, for both drafts.
const fs = require("node:fs");
const path = require("node:path");
const Ajv2020 = require("ajv/dist/2020");
const Ajv04 = require("ajv-draft-04");

const [bundle, casesFile] = process.argv.slice(2);
const read = (...parts) => JSON.parse(fs.readFileSync(path.join(...parts), "utf8"));
const index = read(bundle, "index.json");
const cases = read(casesFile);
const options = { strict: true, inlineRefs: false };
const [newer, older] = [new Ajv2020(options), new Ajv04(options)];

const verdicts = {};
for (const entry of [...index.schemas, ...index.code_sets]) {
  verdicts[entry.name] = [
    newer.compile(read(bundle, entry.path)),
    older.compile(read(bundle, entry.draft_04.path)),
  ].map((validate) => cases[entry.name].map((document) => validate(document)));
}
console.log(JSON.stringify(verdicts));
