import { Try } from "tryline";
import { runMain } from "tryline/node";

const say = (text) => Try.of(() => console.log(text));
const serve = () => say(`up ${process.pid}`).flatMap(() => Try.sleep(Infinity));
const release = () =>
  say("releasing")
    .andThen(() => Try.sleep(Number(process.env.RELEASE_MS)))
    .andThen(() => say("released"));

runMain(
  Try.using(() => "resource", serve, release),
  { grace: 60_000 },
);
