// Draws the figure that sliders.py stores in the parent element. Labels are only ever set as text.
(() => {
  const root = document.currentScript && document.currentScript.parentNode;
  if (!root || !root.dataset.grid) return;
  const grid = JSON.parse(root.dataset.grid);
  const add = (parent, tag, attributes = {}, text = "") => {
    const drawn = tag === "svg" || parent instanceof SVGElement;
    const node = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  };
  const stroke = (k) => ({
    fill: "none", stroke: grid.colours[k], "stroke-width": 2.5,
    "stroke-dasharray": grid.dashes[k].map((d) => 2.5 * d).join(" "),
  });
  const ticks = (low, high, count) => {
    const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((m) => m * power >= rough), found = [];
    for (let i = Math.ceil(low / step - 1e-9); i * step <= high + 1e-9 * step; i++) found.push(+(i * step).toPrecision(10));
    return found;
  };
  const span = (values) => {
    const low = Math.min(...values), high = Math.max(...values), margin = 0.05 * (high - low || Math.abs(high) || 1);
    return [low - margin, high + margin];
  };
  const place = (indices) => indices.reduce((at, i, k) => at * grid.controls[k].texts.length + i, 0);

  const inputs = grid.controls.map((control) => {
    const label = add(root, "label");
    add(label, "span", {}, control.label);
    const input = add(label, "input", { type: "range", min: 0, max: control.texts.length - 1, value: control.first });
    add(label, "output");
    return input;
  });
  const note = add(root, "p", { class: "note", "aria-live": "polite" });
  add(root, "p", { class: "axis" }, grid.labels[1]);
  const svg = add(root, "svg", { role: "img", "aria-label": `${grid.labels[1]} against ${grid.labels[0]}`, width: "100%" });
  add(root, "p", { class: "axis", style: "text-align:center" }, grid.labels[0]);
  const legend = add(root, "p", { class: "legend" });
  grid.names.forEach((name, k) => {
    const key = add(legend, "span");
    add(add(key, "svg", { width: 34, height: 10 }), "line", { x1: 0, x2: 30, y1: 5, y2: 5, ...stroke(k) });
    add(key, "span", {}, name);
  });

  const draw = () => {
    inputs.forEach((input, k) => {
      input.nextSibling.textContent = grid.controls[k].texts[input.value];
      input.setAttribute("aria-valuetext", grid.controls[k].texts[input.value]);
    });
    const at = place(inputs.map((input) => +input.value)), curves = grid.y[at];
    const width = root.clientWidth || 640, height = Math.min(300, 0.7 * width);
    const [low, high] = grid.limits || span(curves.flat()), first = Math.min(...grid.x), last = Math.max(...grid.x);
    const heights = ticks(low, high, 6), left = 14 + 7.5 * Math.max(...heights.map((y) => `${y}`.length));
    const X = (x) => left + ((width - left - 14) * (x - first)) / (last - first || 1);
    const Y = (y) => 6 + ((height - 30) * (high - y)) / (high - low);
    const points = (curve) => curve.map((y, i) => `${X(grid.x[i]).toFixed(1)},${Y(y).toFixed(1)}`).join(" ");
    const tick = (value, x, y, anchor) =>
      add(svg, "text", { x, y, "text-anchor": anchor, fill: "currentColor", "font-size": 13 }, `${value}`.replace("-", "−"));
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    for (const y of heights) {
      add(svg, "line", { x1: left, x2: width - 14, y1: Y(y), y2: Y(y), stroke: "currentColor", opacity: y ? 0.12 : 0.5 });
      tick(y, left - 6, Y(y) + 4, "end");
    }
    for (const x of ticks(first, last, Math.min(8, width / 60))) tick(x, X(x), height - 6, "middle");
    add(svg, "path", { d: `M${left},6V${Y(low)}H${width - 14}`, fill: "none", stroke: "currentColor" });
    // On a fixed axis the opening curves stay behind, faintly, to compare with.
    const opening = grid.limits ? grid.y[place(grid.controls.map((control) => control.first))] : [];
    opening.forEach((curve, k) => add(svg, "polyline", { points: points(curve), ...stroke(k), opacity: 0.2 }));
    curves.forEach((curve, k) => add(svg, "polyline", { class: "curve", points: points(curve), ...stroke(k) }));
    note.textContent = grid.notes[at];
  };
  root.addEventListener("input", draw);
  let drawnAt = 0;
  new ResizeObserver(() => {
    if (root.clientWidth !== drawnAt) requestAnimationFrame(draw);
    drawnAt = root.clientWidth;
  }).observe(root);
  draw();
})();
