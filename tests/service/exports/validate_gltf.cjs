// Prints the Khronos validator's findings for each file: node validate_gltf.cjs VALIDATOR_FOLDER FILE...
const { readFileSync } = require("node:fs");

const [folder, ...files] = process.argv.slice(2);
const validator = require(folder);

Promise.all(files.map((file) => validator.validateBytes(new Uint8Array(readFileSync(file)), { maxIssues: 0 }))).then(
  (reports) => console.log(JSON.stringify(reports.map((report) => report.issues.messages.filter((m) => m.severity < 2)))),
);
