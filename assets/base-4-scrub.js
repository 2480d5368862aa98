// Draws what moves with the cursor on a layer above each plotly figure. figures/scrub.py says what moves.
ecg.scrub = (() => {
  const SVG = "http://www.w3.org/2000/svg";
  const DASHES = { dot: "0.1 5", dash: "6 5" };
  const ZOOM_FACTOR = 2;
  const NARROWEST_S = 10;
  const { cursor } = ecg;
  const decodedFrames = new WeakMap();
  let zoomSpanS = null;

  function unpack(text, Type) {
    const characters = atob(text);
    const bytes = new Uint8Array(characters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
    return new Type(bytes.buffer);
  }

  /** A function from a frame's number to its row. A single row serves all frames. */
  function rowsOf({ points, values }) {
    const all = unpack(values, Float32Array);
    return (frame) => (all.length > points ? all.subarray(frame * points, (frame + 1) * points) : all);
  }

  function frameAtCursor(frames) {
    if (!decodedFrames.has(frames)) {
      decodedFrames.set(frames, [unpack(frames.time_s, Float64Array), rowsOf(frames.x), rowsOf(frames.y)]);
    }
    const [times, xRow, yRow] = decodedFrames.get(frames);
    const frame = cursor.nearest(times, cursor.time);
    const [x, y] = [xRow(frame), yRow(frame)];
    const spread = () => y.map((_, i) => x[0] + ((x[1] - x[0]) * i) / (y.length - 1));
    return { x: x.length < y.length ? spread() : x, y, text: frames.texts?.[frame] };
  }

  function rowAtCursor(rows, plot) {
    if (!decodedFrames.has(rows)) decodedFrames.set(rows, [rows.x, rows.levels].map((text) => unpack(text, Float32Array)));
    const [x, levels] = decodedFrames.get(rows);
    const values = ecg.signals.rowAt(rows.url, cursor.snap(cursor.time), x.length, plot.redrawScrub);
    return { x, y: levels.map((level, i) => level + values[i]) };
  }

  const moves = ({ meta }) => Boolean(meta?.frames || meta?.signal || meta?.rows);

  /** The points of a trace that moves with the cursor; null for any other trace. */
  function pointsOf(trace, plot) {
    if (trace.meta?.frames) return frameAtCursor(trace.meta.frames);
    if (trace.meta?.signal) return ecg.signals.around(trace.meta.signal, cursor.time, plot.redrawScrub);
    if (trace.meta?.rows) return rowAtCursor(trace.meta.rows, plot);
    return null;
  }

  const axisOf = (plot, name) => plot._fullLayout[name.replace(/^./, "$&axis")];

  function outline({ x, y }, xAxis, yAxis) {
    let path = "";
    let joined = false;
    for (let i = 0; i < x.length; i++) {
      const known = Number.isFinite(x[i]) && Number.isFinite(y[i]);
      if (known) {
        const point = `${xAxis.l2p(x[i]).toFixed(1)},${yAxis.l2p(y[i]).toFixed(1)}`;
        path += joined ? `L${point}` : `M${point}h0`;
      }
      joined = known;
    }
    return path;
  }

  function add(parent, tag, attributes) {
    const made = parent.appendChild(document.createElementNS(SVG, tag));
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  }

  function addPath(layer, plot, trace) {
    const [xAxis, yAxis] = [axisOf(plot, trace.xaxis ?? "x"), axisOf(plot, trace.yaxis ?? "y")];
    // A nested svg clips the line to its panel.
    const box = { x: xAxis._offset, y: yAxis._offset, width: xAxis._length, height: yAxis._length };
    const path = add(add(layer, "svg", box), "path", { "data-name": trace.name ?? "" });
    Object.assign(path.style, {
      fill: trace.fill ? trace.fillcolor : "none",
      stroke: trace.line?.color ?? "none",
      strokeWidth: trace.line?.width ?? 2,
      strokeDasharray: DASHES[trace.line?.dash] ?? "none",
      opacity: trace.opacity ?? 1,
    });
    const beside = { class: "cursor-value", x: box.x + box.width + 7, y: box.y + box.height / 2 };
    const label = trace.meta.frames?.texts && add(layer, "text", beside);
    return () => {
      const points = pointsOf(trace, plot);
      path.setAttribute("d", outline(points, xAxis, yAxis));
      if (label) ecg.setText(label, points.text);
    };
  }

  const positionOn = (plot, time) => (time - plot.layout.meta.cursor.origin_s) / plot.layout.meta.cursor.unit_s;

  function addCursorLine(layer, plot) {
    const { xaxis, _size: size } = plot._fullLayout;
    const line = add(layer, "path", { class: "cursor-line" });
    return () => {
      const x = xaxis.l2p(positionOn(plot, cursor.snap(cursor.time)));
      line.setAttribute("d", x < 0 || x > xaxis._length ? "" : `M${xaxis._offset + x},${size.t}v${size.h}`);
    };
  }

  function addLeadFrame(layer, plot) {
    const { xaxis, yaxis } = plot._fullLayout;
    const frame = add(layer, "path", { class: "cursor-row" });
    return () => {
      const row = plot.layout.meta.cursor.leads.indexOf(cursor.lead);
      const [top, bottom] = [-0.5, 0.5].map((edge) => yaxis._offset + yaxis.l2p(row + edge));
      frame.setAttribute("d", row < 0 ? "" : `M${xaxis._offset},${top}h${xaxis._length}V${bottom}H${xaxis._offset}Z`);
    };
  }

  /** Rebuilds the layer, after plotly has drawn a new figure, size or range. */
  function rebuild(plot) {
    plot.querySelector(".scrub-layer")?.remove();
    const moving = plot.data.filter((trace) => moves(trace) && (trace.visible ?? true) === true);
    const timeAxis = plot.layout.meta?.cursor;
    plot.classList.toggle("scrubbable", Boolean(timeAxis));
    plot.scrubParts = [];
    if (!cursor.info || (!moving.length && !timeAxis)) return;
    const layer = add(plot.querySelector(".svg-container"), "svg", { class: "scrub-layer", "aria-hidden": true });
    // Under plotly's last svg, which holds the hover labels.
    [...plot.querySelectorAll(".main-svg")].at(-1).before(layer);
    if (timeAxis) plot.scrubParts.push(addCursorLine(layer, plot));
    if (timeAxis?.leads) plot.scrubParts.push(addLeadFrame(layer, plot));
    plot.scrubParts.push(...moving.map((trace) => addPath(layer, plot, trace)));
    draw(plot);
    if (timeAxis) applyZoom(plot);
  }

  function draw(plot) {
    for (const drawPart of plot.scrubParts) drawPart();
  }

  let zoomRange = null;

  function applyZoom(plot) {
    if (zoomRange === null && !plot.isZoomed) return;
    plot.isZoomed = zoomRange !== null;
    const range = (zoomRange ?? [0, cursor.info.duration_s]).map((time) => positionOn(plot, time));
    const isThere = range.every((limit, i) => Math.abs(limit - plot._fullLayout.xaxis.range[i]) < 1e-9);
    if (!isThere) Plotly.relayout(plot, { "xaxis.range": range });
  }

  /** Shows `spanS` around the cursor on every time axis; the whole recording if it is no longer than that. */
  function zoomTo(spanS) {
    const { duration_s } = cursor.info;
    zoomSpanS = spanS < duration_s ? spanS : null;
    const start = Math.min(Math.max(cursor.time - spanS / 2, 0), duration_s - spanS);
    zoomRange = zoomSpanS === null ? null : [start, start + spanS];
    document.querySelectorAll(".scrubbable").forEach(applyZoom);
  }

  const zoomBy = (factor) => zoomTo(Math.max((zoomSpanS ?? cursor.info.duration_s) * factor, NARROWEST_S));

  function scrubWithPointer(plot, down) {
    const timeAxis = plot.layout?.meta?.cursor;
    if (!timeAxis || down.button !== 0 || !down.target.closest(".draglayer")) return;
    const { xaxis, yaxis, dragmode } = plot._fullLayout;
    const { left, top } = plot.getBoundingClientRect();
    const timeAt = ({ clientX }) => {
      const x = Math.min(Math.max(clientX - left - xaxis._offset, 0), xaxis._length);
      return cursor.snap(xaxis.p2l(x) * timeAxis.unit_s + timeAxis.origin_s);
    };
    const lead = timeAxis.leads?.[Math.round(yaxis.p2l(down.clientY - top - yaxis._offset))];
    const released = new AbortController();
    const listen = (type, listener) => window.addEventListener(type, listener, { signal: released.signal });
    // Where dragging selects a span, only a click moves the cursor.
    if (!dragmode) {
      cursor.set({ time: timeAt(down), lead });
      listen("pointermove", (event) => cursor.set({ time: timeAt(event) }));
    }
    listen("pointercancel", () => released.abort());
    listen("pointerup", (up) => {
      if (dragmode && Math.abs(up.clientX - down.clientX) < 3) cursor.set({ time: timeAt(up), lead });
      released.abort();
    });
  }

  function pickLeadByLabel(plot, { clientX, clientY }) {
    const leads = plot.layout?.meta?.cursor?.leads;
    if (!leads) return;
    const { xaxis, yaxis } = plot._fullLayout;
    const { left, top } = plot.getBoundingClientRect();
    if (clientX - left < xaxis._offset) cursor.set({ lead: leads[Math.round(yaxis.p2l(clientY - top - yaxis._offset))] });
  }

  ecg.watch(".js-plotly-plot:has(.main-svg)", (plot) => {
    plot.redrawScrub = () => plot.isConnected && draw(plot);
    plot.on("plotly_afterplot", () => rebuild(plot));
    plot.addEventListener("pointerdown", (event) => scrubWithPointer(plot, event));
    plot.addEventListener("click", (event) => pickLeadByLabel(plot, event));
    ecg.on("cursor", plot, plot.redrawScrub);
    rebuild(plot);
  });

  ecg.watch("[data-readout]", (target) => {
    let [source, frames] = [null, null];
    const show = () => {
      if (source !== target.dataset.readout) frames = JSON.parse((source = target.dataset.readout));
      ecg.setText(target, frames.texts[cursor.nearest(frames.time_s, cursor.time)] ?? "");
    };
    new MutationObserver(show).observe(target, { attributeFilter: ["data-readout"] });
    ecg.on("cursor", target, show);
    show();
  });

  ecg.watch(".cursor-controls", () => (zoomSpanS = zoomRange = null));
  ecg.watch("[data-opening-span]", ({ dataset }) => {
    const [start, end] = JSON.parse(dataset.openingSpan);
    if (start <= cursor.time && cursor.time <= end) [zoomSpanS, zoomRange] = [end - start, [start, end]];
  });
  document.addEventListener("ecg:cursor", () => {
    if (zoomRange && (cursor.time < zoomRange[0] || cursor.time > zoomRange[1])) zoomTo(zoomSpanS);
  });
  ecg.actions["zoom-in"] = () => zoomBy(1 / ZOOM_FACTOR);
  ecg.actions["zoom-out"] = () => zoomBy(ZOOM_FACTOR);
  ecg.actions["zoom-whole"] = () => zoomBy(Infinity);
  ecg.keys.add({
    keys: ["+", "-", "0"],
    label: "Zoom the time axis in, out or to the whole recording",
    within: ".scrubbable",
    run: (key) => zoomBy({ "+": 1 / ZOOM_FACTOR, "-": ZOOM_FACTOR, 0: Infinity }[key]),
  });

  /** A plain plotly figure of what is on screen, with the moving traces where they stand. */
  function snapshot(plot) {
    const data = plot.data.map((trace) => {
      const points = pointsOf(trace, plot);
      if (!points) return trace;
      const dot = points.x.length === 1 && { mode: "markers", marker: { color: trace.line.color, size: trace.line.width } };
      return { ...trace, ...dot, meta: undefined, x: Array.from(points.x), y: Array.from(points.y) };
    });
    const layout = structuredClone(plot.layout);
    for (const name of Object.keys(layout).filter((key) => /^[xy]axis\d*$/.test(key))) {
      if (plot._fullLayout[name]) Object.assign(layout[name], { range: plot._fullLayout[name].range, autorange: false });
    }
    return { data, layout };
  }

  return { snapshot };
})();
