// What the pointer does on the paper: pan, zoom, pick, move a mark, measure, and mark a span.
ecg.review.pointer = (() => {
  const { sheet, tiles, marks, edits, leads, recording, columnAt, columnOf, update, clamp } = ecg.review;
  const CLICK_PX = 3;
  const BEAT_REACH_S = [0.15, 0.3];
  const SHORTEST_SPAN_S = 0.05;
  const WHEEL_REST_MS = 250;
  let resting = null;

  function positionOn(canvas, { clientX, clientY }) {
    const { left, top } = canvas.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  /** Follows a press on a canvas. `begin` gets its position and gives {move, drop, cancel, click}, all optional. */
  function onPress(canvas, begin) {
    canvas.addEventListener("pointerdown", (down) => {
      if (down.button !== 0 || !down.isPrimary || !sheet.result) return;
      const from = positionOn(canvas, down);
      const gesture = begin(from, down);
      const ended = new AbortController();
      const listen = (type, listener) => window.addEventListener(type, listener, { signal: ended.signal });
      let hasMoved = false;
      const cancel = () => {
        ended.abort();
        gesture.cancel?.();
      };
      canvas.setPointerCapture(down.pointerId);
      listen("pointermove", (event) => {
        const to = positionOn(canvas, event);
        hasMoved ||= Math.hypot(to.x - from.x, to.y - from.y) >= CLICK_PX;
        if (hasMoved) gesture.move?.(to);
      });
      listen("pointerup", () => {
        ended.abort();
        (hasMoved ? gesture.drop : gesture.click)?.();
      });
      listen("pointercancel", cancel);
      listen("keydown", ({ key }) => key === "Escape" && cancel());
    });
  }

  const timeOn = (paper) => (x) => clamp(paper.time(x), 0, recording().duration_s);

  function pick({ x, y }) {
    const paper = columnAt(x);
    // In a close-up the lead's waves reach into its neighbours' rows.
    if (x < paper.left || !ecg.review.isCloseUp()) ecg.cursor.set({ lead: leads()[paper.nearestRow(y)] });
    if (x < paper.left) return;
    const time = timeOn(paper)(x);
    const owns = ({ time_s, t_end_s }) =>
      time > time_s - BEAT_REACH_S[0] && time < (t_end_s ?? time_s + BEAT_REACH_S[1]);
    update({ picked: tiles.beatsNear(time).findLast(owns)?.time_s ?? time, held: null });
    edits.keepCursorNear(time);
  }

  function pan(from) {
    const [{ centre, top }, { perS }] = [sheet, columnOf()];
    return {
      move: ({ x, y }) => update({ centre: centre - (x - from.x) / perS, top: top - (y - from.y) }),
      drop: () => edits.keepCursorNear(sheet.centre),
      click: () => pick(from),
    };
  }

  function moveMark(from, { beat, name, time }) {
    const [limits, { perS }] = [marks.limits(beat, name), columnOf()];
    update({ picked: beat.time_s, held: { name, time } });
    return {
      move: ({ x }) => update({ held: { name, time: clamp(time + (x - from.x) / perS, ...limits) } }),
      drop: edits.dropMark,
      click() {
        update({ held: null });
        edits.keepCursorNear(beat.time_s);
      },
      cancel: () => update({ held: null }),
    };
  }

  function measure(from) {
    const paper = columnAt(from.x);
    const row = paper.nearestRow(from.y);
    const mvAt = (y) => (paper.y(row) - y) / paper.perMv;
    const clear = () => update({ calipers: null });
    return {
      move: (to) => update({ calipers: { row, times: [from.x, to.x].map(paper.time), mv: [from.y, to.y].map(mvAt) } }),
      click: clear,
      cancel: clear,
    };
  }

  /** Marks the span from `start` to wherever `timeOf` says that the pointer is. */
  function markSpan(start, timeOf) {
    const clear = () => update({ span: null });
    return {
      move: ({ x }) => update({ picked: null, held: null, span: [start, timeOf(x)].sort((a, b) => a - b) }),
      drop: () => sheet.span[1] - sheet.span[0] < SHORTEST_SPAN_S && clear(),
      click: clear,
      cancel: clear,
    };
  }

  function beginOnPaper(from, { shiftKey }) {
    const timeAt = timeOn(columnAt(from.x));
    if (shiftKey || sheet.tool === "span") return markSpan(timeAt(from.x), timeAt);
    if (sheet.tool === "calipers") return measure(from);
    const handle = marks.handleAt(from.x, from.y);
    return handle ? moveMark(from, handle) : pan(from);
  }

  /** Fills the paper with the ST segment and T wave of a beat, and picks it. */
  function closeUpOn(beat) {
    const [{ lead }, { time_s }] = [ecg.cursor, beat];
    const [from, to] = [beat.qrs_end_s ?? time_s + 0.05, beat.t_end_s ?? time_s + 0.4];
    const shown = tiles.between(time_s - 1, time_s + 1);
    const height = tiles.heightOf(shown, lead, time_s - 1, time_s + 1);
    const times = [beat.isoelectric_s ?? from, ...Array.from({ length: 21 }, (_, i) => from + (i / 20) * (to - from))];
    const mv = times.map((time) => height(tiles.valueAt(shown, lead, time)) || 0);
    update({ picked: time_s });
    ecg.review.closeUp((time_s + to) / 2, Math.min(...mv), Math.max(...mv));
  }

  /** To the picked beat or else the middle one, or back to all leads. */
  function toggleCloseUp() {
    const { start, end } = columnOf();
    const around = sheet.picked !== null && sheet.picked > start && sheet.picked < end ? sheet.picked : sheet.centre;
    const distance = ({ time_s }) => Math.abs(time_s - around);
    const [beat] = tiles.beatsNear(around).sort((one, other) => distance(one) - distance(other));
    if (ecg.review.isCloseUp()) update({ zoom: null, top: 0 });
    else if (beat) closeUpOn(beat);
    else ecg.review.closeUp(around, 0, 1);
  }

  // A plain turn of the wheel scrolls the page, as everywhere else. A pinch arrives with Ctrl.
  function wheel(event) {
    const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
    const isZoom = event.ctrlKey || event.metaKey;
    if (!sheet.result || !(isZoom || event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY))) return;
    event.preventDefault();
    const { x, y } = positionOn(sheet.canvas, event);
    if (isZoom) ecg.review.zoomAt(Math.exp(-clamp(event.deltaY, -30, 30) / 100), x, y);
    else update({ centre: sheet.centre + sideways / columnOf().perS });
    // A new window redraws the figures, which would make the paper stutter.
    clearTimeout(resting);
    resting = setTimeout(() => sheet.root.isConnected && sheet.result && edits.keepCursorNear(sheet.centre), WHEEL_REST_MS);
  }

  function showWhatAPressDoes(event) {
    if (event.buttons) return;
    const { x, y } = positionOn(sheet.canvas, event);
    const hovered = (sheet.tool === "move" && marks.handleAt(x, y)?.name) || null;
    sheet.canvas.style.cursor = sheet.tool !== "move" ? "crosshair" : hovered ? "ew-resize" : "grab";
    if (hovered !== sheet.hovered) update({ hovered });
  }

  ecg.watch(".review-paper", (canvas) => {
    onPress(canvas, beginOnPaper);
    canvas.addEventListener("dblclick", () => sheet.result && toggleCloseUp());
    canvas.addEventListener("wheel", wheel, { passive: false });
    canvas.addEventListener("pointermove", showWhatAPressDoes);
    canvas.addEventListener("pointerleave", () => sheet.hovered && update({ hovered: null }));
  });

  return { onPress, positionOn, markSpan, toggleCloseUp };
})();
