import { CLIENTS, OUTAGE, simulateChanges, simulateOutage, workersOf } from "./scenarios.js";
import { measure } from "./simulate.js";

const SETTING = { rate: 200, latency: 50 };
const [WIDTH, HEIGHT, LEFT, TOP, PLOT_WIDTH, PLOT_HEIGHT] = [720, 240, 48, 56, 650, 150];
const [OURS, PLAIN, OTHER] = ["#0b7a5c", "#c8452f", "#7d8794"];
const STEP = 2_000;

/** One plot of goodput over time, with a line for each `[label, colour, client]`. */
async function drawPanel({ title, duration, most, run, lines }) {
  const x = (time) => Math.round(LEFT + (PLOT_WIDTH * time) / duration);
  const y = (goodput) => Math.round(TOP + PLOT_HEIGHT * (1 - goodput / most));
  const parts = [`<text x="12" y="20" font-weight="bold">${title}</text>`];
  for (let goodput = 0; goodput <= most; goodput += 100) {
    parts.push(`<path d="M${LEFT} ${y(goodput)}h${PLOT_WIDTH}" stroke="#ddd"/>`);
    parts.push(`<text x="${LEFT - 6}" y="${y(goodput) + 4}" text-anchor="end" fill="#555">${goodput}</text>`);
  }
  for (let time = 0; time <= duration; time += duration / 6) {
    parts.push(`<text x="${x(time)}" y="${y(0) + 18}" text-anchor="middle" fill="#555">${time / 1_000} s</text>`);
  }
  for (const [index, [label, colour, client]] of lines.entries()) {
    const result = await run(client, duration);
    const points = Array.from({ length: duration / STEP }, (_, at) => {
      const { goodput } = measure(result, at * STEP, (at + 1) * STEP);
      return `${x((at + 0.5) * STEP)},${y(goodput)}`;
    });
    parts.push(`<polyline points="${points.join(" ")}" fill="none" stroke="${colour}" stroke-width="2"/>`);
    parts.push(`<text x="${LEFT + 210 * index}" y="40" fill="${colour}">― ${label}</text>`);
  }
  return parts.join("\n");
}

const PANELS = [
  {
    title: `Successes a second: 170 calls a second to a server that does 200, and stalls for ${(OUTAGE.to - OUTAGE.from) / 1_000} s`,
    duration: 120_000,
    most: 250,
    run: (client, duration) => simulateOutage(SETTING, 0.85, client, duration),
    lines: [
      ["no retries", OTHER, CLIENTS.noRetries],
      ["one retry", PLAIN, CLIENTS.plainRetry],
      ["one retry, with retryBudget", OURS, CLIENTS.budget],
    ],
  },
  {
    title: "Successes a second: 600 calls a second to a server that does 200, then 100, then 400",
    duration: 60_000,
    most: 450,
    run: (client, duration) => simulateChanges(SETTING, client, duration / 3),
    lines: [
      ["a bulkhead sized for 200", OTHER, CLIENTS.bulkhead(workersOf(SETTING))],
      ["one retry, and no limit", PLAIN, CLIENTS.plainRetry],
      ["adaptiveLimit", OURS, CLIENTS.adaptive],
    ],
  },
];

/** An SVG of goodput over time, with and without the policies. */
export async function drawChart() {
  const parts = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT * PANELS.length}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
  ];
  for (const [index, panel] of PANELS.entries()) {
    parts.push(`<g transform="translate(0 ${HEIGHT * index})">`, await drawPanel(panel), "</g>");
  }
  return [...parts, "</svg>\n"].join("\n");
}
