import { testRule } from "./cases.js";

const ignored = (line) => [line, "ignored", [".run(", ".get(", "useGet"]];

testRule("no-ignored-result", {
  valid: {
    "a result that is read or handed on": [
      "const result = await one.run(); if ((await one.run()).ok) console.log(await one.run());",
      "const f = () => one.run(); const all = await Promise.all(ids.map((id) => save(id).run()));",
      "await one.run().then((result) => console.log(result)); await one.run().then(console.log);",
      "const chain = save(1); await chain.run(); console.log(chain.isFailure());",
    ],
    "a result that is thrown away with void": ["void one.run(); void (await one.run());"],
    "another run": ["reader(String).run(1); const job = { async run() {} }; await job.run(); await one.get();"],
  },
  invalid: {
    "as a statement": [
      "await one.run();",
      "save(1).retry(2).run({});",
      "await perhaps?.run();",
      "flag && (await http.get('/').run());",
      "try { await rows.toArray().run(); } catch {}",
    ].map(ignored),
    "through a promise": [
      "one.run().catch(console.error);",
      "await one.run().then(() => console.log('saved')).finally(String);",
      "await Promise.all([one.run(), 1]);",
      "await Promise.all(ids.map((id) => save(id).run()));",
    ].map(ignored),
    "returned to a caller that ignores it": ["ids.forEach((id) => save(id).run());"].map(ignored),
  },
});
