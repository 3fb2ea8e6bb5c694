// Loads a program into tau-prolog, and prints answer/1's value, the CPU seconds of one call, and the peak megabytes.
const fs = require("fs");
const prolog = require("tau-prolog");
require("tau-prolog/modules/lists")(prolog);

const [path, seconds] = process.argv.slice(2);
const session = prolog.create(null);
const cpu = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;
const step = (start) => new Promise((success, error) => start({ success, error, fail: error, limit: error }));

async function answer() {
  await step((handlers) => session.query("answer(X).", handlers));
  return (await step((handlers) => session.answer(handlers))).links.X.toString();
}

async function main() {
  const text = ":- use_module(library(lists)).\n" + fs.readFileSync(path, "utf8");
  await step((handlers) => session.consult(text, { ...handlers, file: false, url: false, script: false }));
  const start = cpu();
  let value;
  let rounds = 0;
  do {
    value = await answer();
    rounds += 1;
  } while (cpu() - start < Number(seconds));
  console.log(value, (cpu() - start) / rounds, process.resourceUsage().maxRSS / 1024);
}

main().catch((problem) => {
  console.error(String(problem));
  process.exit(1);
});
