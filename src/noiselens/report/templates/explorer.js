// Three linked views of the volume that report/explorer.py packs.
"use strict";
(() => {
  const element = (id) => document.getElementById(id);
  const on = (id) => element(id).checked;
  const data = JSON.parse(element("volume").textContent);
  const unpack = (text, Type) => new Type(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  const [final, raw, snr] = [data.final, data.raw, data.snr].map((text) => unpack(text, Int16Array));
  const belief = unpack(data.belief, Uint8Array);
  const BELIEFS = ["not trusted", data.has_coherent ? "trusted, not coherent" : "trusted", "trusted and coherent"];
  const [latitude, longitude] = data.degrees.map((text) => unpack(text, Float32Array));
  const { centres, edges, unit } = data;
  const findings = data.findings.map((own) => ({ ...own, depths: own.depths && unpack(own.depths, Float32Array) }));
  const cursor = { ...data.start };

  const NAMES = { x: "east", y: "north", depth: "depth" };
  const COLUMN = { x: 0, y: 1, depth: 2 };
  const MARGIN = { left: 62, right: 14, top: 30, bottom: 42 };
  const { finding: FINDING, fault: FAULT, quake: QUAKE } = data.inks;
  const COLOURS = data.colours.map((rgb) => `rgb(${rgb})`);
  const FADED = data.colours.map((rgb) => `rgb(${rgb.map((part) => Math.round(255 - data.faded * (255 - part)))})`);
  const views = [
    { canvas: element("slice"), title: "Slice", across: "x", up: "y", fixed: "depth" },
    { canvas: element("east-west"), title: "Section", across: "x", up: "depth", fixed: "y" },
    { canvas: element("north-south"), title: "Section", across: "y", up: "depth", fixed: "x" },
  ].filter((view) => !data.line || view.fixed === data.line.across);

  const column = (at) => at.y * centres.x.length + at.x;
  const planeSize = centres.x.length * centres.y.length;
  const voxel = (at) => at.depth * planeSize + column(at);
  const short = (value) => String(Number(value.toPrecision(7)));
  const angle = (degrees, sides) => `${Math.abs(degrees).toFixed(4)}°${sides[Number(degrees < 0)]}`;
  const place = (axis, index) => `${NAMES[axis]} ${short(centres[axis][index])} ${unit}`;
  const ends = (axis) => [edges[axis][0], edges[axis].at(-1)];
  const span = (axis) => ends(axis)[1] - ends(axis)[0];

  // As in report/scaling.py: 0 dB is the corrected image's largest, or the raw one's if that is shown and larger.
  const topsOf = (levels) =>
    centres.depth.map((_, n) => levels.subarray(n * planeSize, (n + 1) * planeSize).reduce((a, b) => Math.max(a, b), -29000));
  const [finalTops, rawTops] = [final, raw].map(topsOf);
  function tops() {
    const own = on("raw") ? rawTops.map((top, n) => Math.max(top, finalTops[n])) : finalTops;
    return on("normalise") ? own : own.map(() => Math.max(...own));
  }

  /** A function from a voxel to its colour, under the present controls. */
  function painter() {
    const levels = on("raw") ? raw : final;
    const [top, linear] = [tops(), on("linear")];
    const least = on("incoherent") ? 2 : on("grey") ? 1 : 0;
    const range = Number(element("range").value);
    return (at) => {
      const decibels = (levels[voxel(at)] - top[at.depth]) / 100;
      const share = linear ? 10 ** (decibels / 10) : 1 + decibels / range;
      return (belief[voxel(at)] < least ? FADED : COLOURS)[Math.round(255 * Math.max(0, share))];
    };
  }

  function clear(canvas) {
    const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    Object.assign(canvas, { width: width * ratio, height: height * ratio });
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    return [pen, width, height];
  }

  function ticks([low, high], pixels) {
    const digits = Math.max(...[low, high].map((end) => String(Math.round(end)).length)) + (high - low < 10 ? 3 : 0);
    const least = ((high - low) * Math.max(55, 8 * digits + 14)) / pixels;
    const step = [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(least))).find((n) => n >= least);
    const first = Math.ceil(low / step);
    const count = Math.floor(high / step) - first + 1;
    return count > 0 ? Array.from({ length: count }, (_, n) => (first + n) * step) : [(low + high) / 2];
  }

  function stroke(pen, points, colour, width) {
    pen.beginPath();
    points.forEach((point) => pen.lineTo(...point));
    Object.assign(pen, { strokeStyle: colour, lineWidth: width });
    pen.stroke();
  }

  /** Set a view's frame, and its scales from lengths to pixels. The map keeps its true shape. */
  function fit(view, width, height) {
    let [w, h] = [width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom];
    if (view.fixed === "depth") {
      const scale = Math.min(w / span("x"), h / span("y"));
      [w, h] = [scale * span("x"), scale * span("y")];
    }
    const share = (axis, value) => (value - ends(axis)[0]) / span(axis);
    view.frame = [MARGIN.left, MARGIN.top, w, h];
    view.toX = (value) => MARGIN.left + w * share(view.across, value);
    view.toY = (value) => MARGIN.top + h * (view.up === "y" ? 1 - share("y", value) : share("depth", value));
  }

  function drawCells(pen, view) {
    const [paint, at, ratio] = [painter(), { ...cursor }, devicePixelRatio];
    const snap = (pixel) => Math.round(pixel * ratio) / ratio; // or seams show between cells
    const xs = edges[view.across].map(view.toX).map(snap);
    const ys = edges[view.up].map(view.toY).map(snap);
    for (let row = 0; row < ys.length - 1; row++) {
      for (let n = 0; n < xs.length - 1; n++) {
        [at[view.across], at[view.up]] = [n, row];
        pen.fillStyle = paint(at);
        pen.fillRect(xs[n], ys[row], xs[n + 1] - xs[n], ys[row + 1] - ys[row]);
      }
    }
  }

  function drawAxes(pen, view) {
    const [left, top, w, h] = view.frame;
    Object.assign(pen, { fillStyle: "#1c1c1c", strokeStyle: "#8a8a8a", lineWidth: 1 });
    pen.strokeRect(left, top, w, h);
    for (const value of ticks(ends(view.across), w)) {
      pen.fillRect(view.toX(value), top + h, 1, 4);
      pen.fillText(short(value), view.toX(value), top + h + 13);
    }
    pen.fillText(`${NAMES[view.across]} (${unit})`, left + w / 2, top + h + 31);
    pen.save();
    pen.font = "bold " + pen.font;
    pen.textAlign = "left";
    const where = data.line ? "under the line" : `at ${place(view.fixed, cursor[view.fixed])}`;
    pen.fillText(`${view.title} ${where}`, left, 12);
    pen.restore();
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(`${NAMES[view.up]} (${unit})`, -top - h / 2, 9);
    pen.restore();
    pen.textAlign = "right";
    for (const value of ticks(ends(view.up), 1.6 * h)) {
      pen.fillRect(left - 4, view.toY(value), 4, 1);
      pen.fillText(short(value), left - 6, view.toY(value));
    }
  }

  function drawCursor(pen, view) {
    const [left, top, w, h] = view.frame;
    const x = view.toX(centres[view.across][cursor[view.across]]);
    const y = view.toY(centres[view.up][cursor[view.up]]);
    pen.setLineDash([4, 4]);
    stroke(pen, [[x, top], [x, top + h]], "#1c1c1c80", 1);
    stroke(pen, [[left, y], [left + w, y]], "#1c1c1c80", 1);
    pen.setLineDash([]);
  }

  /** On the map a fault is a line. Above a section it is a tick where it crosses. */
  function drawFaults(pen, view) {
    const [level, axis, along] = [centres[view.fixed][cursor[view.fixed]], COLUMN[view.fixed], COLUMN[view.across]];
    for (const [name, line] of data.faults) {
      if (view.fixed === "depth") {
        const points = line.map(([x, y]) => [view.toX(x), view.toY(y)]);
        stroke(pen, points, FAULT, 1.5);
        points.forEach(([x, y]) => view.labels.push({ name, x, y }));
        continue;
      }
      line.slice(1).forEach((b, n) => {
        const a = line[n];
        if (a[axis] <= level === b[axis] <= level) return;
        const x = view.toX(a[along] + ((b[along] - a[along]) * (level - a[axis])) / (b[axis] - a[axis]));
        stroke(pen, [[x, MARGIN.top - 10], [x, MARGIN.top + 6]], FAULT, 3);
        view.labels.push({ name, x, y: MARGIN.top });
      });
    }
  }

  /** Those within a grid step of the plane. Stations have no depth, and stand on top of a section. */
  function drawMarks(pen, view, marks, outline, fill) {
    const [low, high] = edges[view.fixed].slice(cursor[view.fixed]);
    const level = centres[view.fixed][cursor[view.fixed]];
    Object.assign(pen, { fillStyle: fill, strokeStyle: "#1c1c1c", lineWidth: 0.7 });
    for (const [name, point] of marks) {
      if (Math.abs((point[COLUMN[view.fixed]] ?? level) - level) > high - low) continue;
      const up = point[COLUMN[view.up]];
      const [x, y] = [view.toX(point[COLUMN[view.across]]), up === undefined ? MARGIN.top - 4 : view.toY(up)];
      pen.beginPath();
      outline(x, y, marks.length > 300 ? 2 : 4);
      pen.closePath();
      pen.fill();
      pen.stroke();
      view.labels.push({ name, x, y });
    }
  }

  /** A point shows within two errors of the plane. A reflector is a line in a section, and dots on a slice. */
  function drawFindings(pen, view) {
    const [fixed, across, up] = [view.fixed, view.across, view.up].map((axis) => COLUMN[axis]);
    const [low, high] = edges[view.fixed].slice(cursor[view.fixed]);
    Object.assign(pen, { strokeStyle: FINDING, fillStyle: FINDING, lineWidth: 1.5 });
    for (const { name, place, errors, depths } of findings) {
      pen.beginPath();
      const isNear = centres[view.fixed].length === 1 || Math.abs(place[fixed] - (low + high) / 2) <= 2 * errors[fixed] + (high - low) / 2;
      if (!depths && isNear) {
        const [x, y] = [view.toX(place[across]), view.toY(place[up])];
        const [w, h] = [view.toX(place[across] + 2 * errors[across]) - x, view.toY(place[up] + 2 * errors[up]) - y];
        pen.ellipse(x, y, Math.max(3, w), Math.max(3, Math.abs(h)), 0, 0, 7);
        view.labels.push({ name, x, y });
      } else if (depths && view.fixed === "depth") {
        depths.forEach((depth, n) => {
          if (!(depth >= low && depth < high)) return;
          const [x, y] = [view.toX(centres.x[n % centres.x.length]), view.toY(centres.y[Math.floor(n / centres.x.length)])];
          pen.fillRect(x - 0.75, y - 0.75, 1.5, 1.5);
        });
      } else if (depths) {
        let joined = false;
        centres[view.across].forEach((centre, n) => {
          const [x, y] = [view.toX(centre), view.toY(depths[column({ ...cursor, [view.across]: n })])];
          if (!Number.isNaN(y)) {
            pen[joined ? "lineTo" : "moveTo"](x, y);
            view.labels.push({ name, x, y });
          }
          joined = !Number.isNaN(y);
        });
      }
      pen.stroke();
    }
  }

  function drawView(view) {
    const [pen, width, height] = clear(view.canvas);
    fit(view, width, height);
    drawCells(pen, view);
    drawAxes(pen, view);
    drawCursor(pen, view);
    const [left, top, w, h] = view.frame;
    const above = view.fixed === "depth" ? 0 : 10;
    pen.beginPath();
    pen.rect(left, top - above, w, h + above);
    pen.clip();
    view.labels = [];
    const triangle = (x, y, r) => [[x - r, y + r], [x + r, y + r], [x, y - r]].forEach((p) => pen.lineTo(...p));
    if (on("findings")) drawFindings(pen, view);
    if (on("faults")) drawFaults(pen, view);
    if (on("hypocentres")) drawMarks(pen, view, data.hypocentres, (x, y, r) => pen.arc(x, y, r, 0, 7), QUAKE);
    if (on("stations")) drawMarks(pen, view, data.stations, triangle, "#fff");
  }

  function drawScale() {
    const [pen, width] = clear(element("scale-bar"));
    const w = width - MARGIN.left - MARGIN.right;
    COLOURS.forEach((colour, n) => {
      pen.fillStyle = colour;
      pen.fillRect(MARGIN.left + (n * w) / 256, 4, w / 256 + 1, 12);
    });
    const [low, high] = on("linear") ? [0, 1] : [-Number(element("range").value), 0];
    pen.fillStyle = "#1c1c1c";
    for (const value of ticks([low, high], w)) {
      pen.fillText(short(value), MARGIN.left + (w * (value - low)) / (high - low), 27);
    }
    const reference = on("normalise") ? "each depth's" : "the volume's";
    pen.fillText(`intensity over ${reference} largest${on("linear") ? "" : " (dB)"}`, MARGIN.left + w / 2, 45);
  }

  function describe(at, name) {
    const n = voxel(at);
    const level = (levels) =>
      `${(data.top * 10 ** (levels[n] / 1000)).toExponential(2)} (${(levels[n] / 100).toFixed(1)} dB)`;
    const degrees = latitude && `; ${angle(latitude[column(at)], "NS")} ${angle(longitude[column(at)], "EW")}`;
    const said = (axis) =>
      axis === data.line?.across ? `${NAMES[axis]} ${short(data.line.places[column(at)])} ${unit}` : place(axis, at[axis]);
    element("readout").textContent =
      ["x", "y", "depth"].map(said).join(", ") + (degrees ?? "") +
      `\ncorrected ${level(final)}, raw ${level(raw)}` +
      `\nSNR ${(snr[n] / 100).toFixed(1)} dB, ${BELIEFS[belief[n]]}${name ? "; " + name : ""}`;
  }

  function draw() {
    element("depth").value = cursor.depth;
    element("depth-value").textContent = `${short(centres.depth[cursor.depth])} ${unit}`;
    describe(cursor, cursor.name);
    if (!element("explorer").clientWidth) return;
    views.forEach(drawView);
    drawScale();
  }

  /** Move all three views through a finding. */
  function jump(name) {
    const finding = findings.find((own) => own.name === name);
    element("jump").value = name;
    if (!finding) return;
    for (const axis in COLUMN) {
      const apart = centres[axis].map((centre) => Math.abs(centre - finding.place[COLUMN[axis]]));
      cursor[axis] = apart.indexOf(Math.min(...apart));
    }
    cursor.name = name;
    draw();
  }

  /** The voxel under the pointer, or null outside the frame. */
  function pointed(view, event) {
    const cell = (pixels, p) => pixels.slice(1).findIndex((end, n) => (p - pixels[n]) * (p - end) <= 0);
    const across = cell(edges[view.across].map(view.toX), event.offsetX);
    const up = cell(edges[view.up].map(view.toY), event.offsetY);
    return across < 0 || up < 0 ? null : { ...cursor, [view.across]: across, [view.up]: up };
  }

  for (const view of views) {
    const follow = (event) => {
      const at = pointed(view, event);
      if (at && event.buttons === 1) {
        Object.assign(cursor, at, { name: undefined });
        draw();
      }
      const near = view.labels.findLast(({ x, y }) => Math.hypot(x - event.offsetX, y - event.offsetY) < 7);
      describe(at ?? cursor, near?.name);
    };
    view.canvas.addEventListener("pointerdown", follow);
    view.canvas.addEventListener("pointermove", follow);
    view.canvas.addEventListener("pointerleave", () => describe(cursor));
  }
  for (const cell of document.querySelectorAll("#part-1 td:first-child")) {
    const name = cell.textContent;
    if (!findings.some((own) => own.name === name)) continue;
    const onclick = () => {
      reveal(element("explorer"));
      jump(name);
    };
    cell.replaceChildren(Object.assign(document.createElement("button"), { textContent: name, onclick }));
  }
  element("explorer").addEventListener("input", ({ target }) => {
    if (target.id === "jump") return jump(target.value);
    if (target.id === "depth") Object.assign(cursor, { depth: Number(target.value), name: undefined });
    draw();
  });
  // Folded, it has no size. So it is drawn whenever it gets one, and for paper too.
  new ResizeObserver(draw).observe(element("explorer"));
  element("explorer").closest("details").addEventListener("toggle", draw);
  addEventListener("beforeprint", draw);
  [element("normalise").checked, element("range").value] = data.scale;
  draw();
})();
