// What the pointer does on the paper: pan, zoom, pick, move a mark, measure, and mark a span.
ecg.review.pointer = (() => {
  const { sheet, tiles, marks, edits, leads, recording, geometry, update, clamp } = ecg.review;
  const CLICK_PX = 3;
  const BEAT_REACH_S = [0.15, 0.3];
  const CLOSE_UP_PX_PER_MM = 20;
  const SHORTEST_SPAN_S = 0.05;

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

  const rowAt = (y) => clamp(Math.round(geometry().row(y)), 0, leads().length - 1);
  const timeAt = (x) => clamp(geometry().time(x), 0, recording().duration_s);

  function pick({ x, y }) {
    ecg.cursor.set({ lead: leads()[rowAt(y)] });
    if (x < geometry().left) return;
    const time = timeAt(x);
    const owns = ({ time_s, t_end_s }) =>
      time > time_s - BEAT_REACH_S[0] && time < (t_end_s ?? time_s + BEAT_REACH_S[1]);
    update({ picked: tiles.beatsNear(time).findLast(owns)?.time_s ?? time, held: null });
    edits.keepCursorNear(time);
  }

  function pan(from) {
    const [{ centre, top }, { perS }] = [sheet, geometry()];
    return {
      move: ({ x, y }) => update({ centre: centre - (x - from.x) / perS, top: top - (y - from.y) }),
      drop: () => edits.keepCursorNear(sheet.centre),
      click: () => pick(from),
    };
  }

  function moveMark(from, { beat, name, time }) {
    const [limits, { perS }] = [marks.limits(beat, name), geometry()];
    update({ picked: beat.time_s, held: { name, time } });
    return {
      move: ({ x }) => update({ held: { name, time: clamp(time + (x - from.x) / perS, ...limits) } }),
      drop: edits.dropMark,
      cancel: () => update({ held: null }),
    };
  }

  function measure(from) {
    const [row, paper] = [rowAt(from.y), geometry()];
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
    if (shiftKey || sheet.tool === "span") return markSpan(timeAt(from.x), timeAt);
    if (sheet.tool === "calipers") return measure(from);
    const handle = marks.handleAt(from.x, from.y);
    return handle ? moveMark(from, handle) : pan(from);
  }

  /** Fills the paper with the picked beat, or goes back to all leads. */
  function toggleCloseUp() {
    if (geometry().perMm >= CLOSE_UP_PX_PER_MM / 2) {
      update({ zoom: null });
    } else {
      const centre = sheet.picked === null ? sheet.centre : sheet.picked + 0.15;
      update({ zoom: CLOSE_UP_PX_PER_MM, centre });
    }
    ecg.review.revealLead();
  }

  // A plain turn of the wheel scrolls the page, as everywhere else. A pinch arrives with Ctrl.
  function wheel(event) {
    const sideways = event.shiftKey ? event.deltaX + event.deltaY : event.deltaX;
    const isZoom = event.ctrlKey || event.metaKey;
    if (!sheet.result || !(isZoom || event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY))) return;
    event.preventDefault();
    const { x, y } = positionOn(sheet.canvas, event);
    if (isZoom) ecg.review.zoomAt(Math.exp(-clamp(event.deltaY, -30, 30) / 100), x, y);
    else update({ centre: sheet.centre + sideways / geometry().perS });
    edits.keepCursorNear(sheet.centre);
  }

  function showWhatAPressDoes(event) {
    const { x, y } = positionOn(sheet.canvas, event);
    const whileMoving = marks.handleAt(x, y) ? "ew-resize" : "grab";
    if (!event.buttons) sheet.canvas.style.cursor = sheet.tool === "move" ? whileMoving : "crosshair";
  }

  ecg.watch(".review-paper", (canvas) => {
    onPress(canvas, beginOnPaper);
    canvas.addEventListener("dblclick", () => sheet.result && toggleCloseUp());
    canvas.addEventListener("wheel", wheel, { passive: false });
    canvas.addEventListener("pointermove", showWhatAPressDoes);
  });

  return { onPress, positionOn, markSpan, toggleCloseUp };
})();
