const [WIDTH, LEFT, ROW, FULL] = [720, 110, 18, 480];
/** A bar longer than this many times tryline's is cut off. */
const MOST = 12;

/** An SVG with a group of bars for each `{ title, times }`, where a bar's length is its time as a multiple of tryline's. */
export function drawChart(groups, caption) {
  const parts = [];
  let y = 22;
  const text = (x, content, attributes = "") => parts.push(`<text x="${x}" y="${y}" ${attributes}>${content}</text>`);
  text(12, caption, 'fill="#555"');
  for (const { title, times } of groups) {
    y += ROW + 10;
    text(12, title, 'font-weight="bold"');
    for (const [name, time] of Object.entries(times).sort((a, b) => a[1] - b[1])) {
      y += ROW;
      const ratio = time / times.tryline;
      const length = Math.round((FULL * Math.min(ratio, MOST)) / MOST);
      const fill = name === "tryline" ? "#0b7a5c" : name === "native" ? "#d9a441" : "#a9b1bc";
      text(LEFT - 8, name, 'text-anchor="end"');
      parts.push(`<rect x="${LEFT}" y="${y - 11}" width="${length}" height="13" fill="${fill}"/>`);
      text(LEFT + length + 6, `${ratio.toFixed(ratio < 10 ? 2 : 0)}×${ratio > MOST ? " (cut off)" : ""}`);
    }
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + 16}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...parts,
    "</svg>\n",
  ].join("\n");
}
