// Draws what a node sent and received over time.

/** A row is at least this many records high, so that a single one does not tower. */
const LEAST_SCALE = 5;
const THINNEST_BAR = 2;
const SVG = "http://www.w3.org/2000/svg";

function mark(kind, style, attributes, tip) {
  const element = document.createElementNS(SVG, kind);
  for (const [key, value] of Object.entries({ class: style, ...attributes })) element.setAttribute(key, value);
  if (tip) element.appendChild(mark("title", "", {})).textContent = tip;
  return element;
}

/** A row of bars for each layer: what the node sent stands above the line, and what it received hangs below. */
function activityFigure(activity) {
  const { unit, periods, ticks } = data.calendar;
  const step = 100 / periods.length;
  const rows = activity.flatMap(({ layer, sent, received, strays }) => {
    const tallest = (bars) => Math.max(0, ...bars.map(([, count]) => count));
    const filled = tallest(sent) + tallest(received ?? []);
    const height = Math.max(filled, LEAST_SCALE);
    const base = (100 * (tallest(sent) + (height - filled) / 2)) / height;
    const bar = (style, word) => ([period, count]) => {
      const size = Math.max((100 * count) / height, THINNEST_BAR);
      const place = { x: `${(period + 0.08) * step}%`, y: `${style === "sent" ? base - size : base}%` };
      const tip = `${periods[period]}: ${grouped(count)} ${word}`;
      return mark("rect", style, { ...place, width: `${0.84 * step}%`, height: `${size}%` }, tip);
    };
    const drawing = mark("svg", "", { "aria-hidden": "true" });
    drawing.append(
      ...ticks.map(([x]) => mark("line", "rule", { x1: x, x2: x, y2: "100%" })),
      mark("line", "base", { x2: "100%", y1: `${base}%`, y2: `${base}%` }),
      ...sent.map(bar("sent", received ? "sent" : "in all")),
      ...(received ?? []).map(bar("received", "received")),
    );
    const reading = (bars, word) => {
      const total = bars.reduce((sum, [, count]) => sum + count, 0);
      return total > 0 && make("div", `${grouped(total)} ${word}, peak ${grouped(tallest(bars))}`);
    };
    const readings = received ? [reading(sent, "sent"), reading(received, "received")] : [reading(sent, "in all")];
    if (strays) readings.push(make("div", `${grouped(strays)} undated or outside`));
    return [make("div.name", layer), make("div.track", drawing), make("div.reading", readings)];
  });
  const axis = make("div.ticks", ticks.map(([x, text]) => make("span", text, { style: `left: ${x}` })));
  const key = (word) => make("span.key", make(`i.${word}`), word);
  const keys = activity.some((row) => row.received) ? [key("sent"), key("received")] : [];
  const caption = make("figcaption", make("b", `${capitalised(nouns.records)} in each ${unit}`), keys);
  const remark = `From ${periods[0]} to ${periods.at(-1)}. Each row has its own scale. A peak is the most in one ${unit}.`;
  return make("figure.activity", caption, make("div.strips", rows, axis), make("p.aside", remark));
}
