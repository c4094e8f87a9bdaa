// The schemas in Ajv, the validator behind most editors' and JavaScript projects' checks. Run by .ci/schemas.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import Ajv from "ajv/dist/2020.js";

const root = process.env.AOII_ROOT;
const text = (path) => readFileSync(join(root, path), "utf8");
const filesIn = (folder, pattern) =>
  readdirSync(join(root, folder)).filter((name) => pattern.test(name)).map((name) => join(folder, name));
const lines = (jsonLines) => jsonLines.trim().split("\n").map((line) => JSON.parse(line));
const aoii = (...words) => execFileSync(process.env.AOII_BINARY, words, { cwd: root, encoding: "utf8" });

// With Ajv's defaults, and what it would only log counted as a failure.
const ajv = new Ajv({ logger: { log() {}, warn: assert.fail, error: assert.fail } });
const schemas = filesIn("schemas", /\.schema\.json$/).map((path) => JSON.parse(text(path)));
ajv.addSchema(schemas);
const validator = (name) => ajv.getSchema(schemas.find((schema) => schema.$id.endsWith(`/${name}.schema.json`)).$id);

function accepts(name, value, source) {
  const validate = validator(name);
  assert.ok(validate(value), `${source}: ${ajv.errorsText(validate.errors)}`);
}

test("every schema compiles", () => {
  assert.ok(schemas.length >= 2);
  for (const schema of schemas) {
    assert.ok(ajv.getSchema(schema.$id));
  }
});

test("our scenarios are accepted, as kept and as the tool writes them", () => {
  const paths = [...filesIn("examples/scenarios", /\.json$/), ...filesIn("tests/saved", /^scenario/)];
  assert.ok(paths.length >= 3);
  for (const path of paths) {
    accepts("scenario", JSON.parse(text(path)), path);
  }
  for (const source of [...paths, "fire-freeze", "grid:3x3"]) {
    accepts("scenario", JSON.parse(aoii("show", source, "--format", "json")), `show ${source}`);
  }
});

test("our traces are accepted", () => {
  const paths = [...filesIn("vectors", /\.jsonl$/), ...filesIn("tests/saved", /^trace/)];
  assert.ok(paths.length >= 30);
  for (const path of paths) {
    lines(text(path)).forEach((line, index) => accepts("trace", line, `${path}:${index + 1}`));
  }
  for (const path of filesIn("examples/scenarios", /\.json$/)) {
    lines(aoii("trace", path, "--slots", "5")).forEach((line) => accepts("trace", line, `trace ${path}`));
  }
});

test("our fleets, their traces and their bounds are accepted", () => {
  for (const path of [...filesIn("examples/fleets", /\.json$/), "tests/saved/fleet-1.json"]) {
    accepts("fleet", JSON.parse(text(path)), path);
    accepts("fleet", JSON.parse(aoii("show", path, "--format", "json")), `show ${path}`);
    accepts("bound", JSON.parse(aoii("solve", path, "--rounds", "1", "--pulls", "1")), `solve ${path}`);
  }
  for (const path of [...filesIn("vectors/fleets", /\.jsonl$/), "tests/saved/fleet-trace-1.jsonl"]) {
    lines(text(path)).forEach((line, index) => accepts("fleet-trace", line, `${path}:${index + 1}`));
  }
  accepts("bound", JSON.parse(text("tests/saved/bound-budget.json")), "a budget's bound");
  accepts("bound", JSON.parse(text("tests/saved/bound-last-value.json")), "a bound for the last value");
  accepts("solution", JSON.parse(text("tests/saved/solution-last-value.json")), "a solution for the last value");
});

test("a fleet with no pulls, a slot with no source and a bound of two problems are refused", () => {
  assert.equal(validator("fleet")({ ...JSON.parse(text("tests/saved/fleet-1.json")), pulls: 0 }), false);
  assert.equal(validator("fleet-trace")({ t: 1, sensor: "idle", observation: null, estimate: "a" }), false);
  const { budget, scenario } = JSON.parse(text("tests/saved/bound-budget.json"));
  assert.equal(validator("bound")({ ...JSON.parse(text("tests/saved/bound-1.json")), budget, scenario }), false);
});

test("a probability outside 0 to 1 is refused, also inside a header", () => {
  const [header] = lines(text("tests/saved/trace-1.jsonl"));
  accepts("scenario", { ...header.scenario, success: "2/3" }, "a fraction");
  for (const success of ["-3/2", -0.5, 1.5]) {
    const scenario = { ...header.scenario, success };
    assert.equal(validator("scenario")(scenario), false);
    assert.equal(validator("trace")({ ...header, scenario }), false);
  }
});

test("a slot with no answer is refused", () => {
  const question = { t: 1, sensor: "first", observation: null };
  accepts("trace", { ...question, estimate: "a" }, "a slot with an estimate");
  assert.equal(validator("trace")(question), false);
});
