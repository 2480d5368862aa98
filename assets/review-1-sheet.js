// The Review screen's state, and where a time or a voltage lies on its ECG paper.
// The paper is measured in mm. Zoom sets the pixels per mm in both directions, so squares stay square.
ecg.review = (() => {
  const GUTTER_PX = 54;
  const HEAD_PX = 32;
  const LOWEST_ROW_PX = 28;
  const ROW_MM = 14;
  // In rows. PC1 comes first and is the tallest lead.
  const ROOM = { above: 1.7, below: 0.7 };
  const FIT_PX_PER_MM = [3, 5];
  const MOST_PX_PER_MM = 40;
  const LONGEST_VIEW_S = 120;
  const MARKS = { qrs_on: "QRS onset", qrs_end: "QRS end", t_on: "T onset", t_peak: "T peak", t_end: "T end" };

  // These last from one case to the next.
  const sheet = { band: "filtered", gain: 10, speed: 25, scope: "beat" };
  const painters = [];
  let frame = null;

  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

  function reset(root) {
    Object.assign(sheet, {
      root,
      canvas: root.querySelector(".review-paper"),
      result: null, // from pages/review/paper_data.py
      role: "study",
      controlTime: 0, // the shared cursor is in the study, so the control has its own
      centre: 0, // s
      zoom: null, // px per mm; null fits all leads
      top: 0, // px scrolled down
      tool: "move",
      picked: null, // the time of the last click, or of the beat there
      held: null, // {name, time}: a mark of the picked beat that is being moved
      span: null, // [s, s]
      calipers: null, // {row, times, mv}
      occlusion: null, // [s, s] while one of its ends is dragged
    });
  }

  const recording = () => sheet.result.recordings[sheet.role];
  const leads = () => recording().leads;
  const rows = () => ROOM.above + leads().length - 1 + ROOM.below;
  const width = () => sheet.canvas.clientWidth;
  const height = () => sheet.canvas.clientHeight;
  const cursorTime = () => (sheet.role === "study" ? ecg.cursor.time : sheet.controlTime);

  /** Centre, start and end of the window at the cursor. A recording too short for one is its own. */
  function currentWindow() {
    const { time_s, duration_s } = recording();
    if (!time_s.length) return { centre: duration_s / 2, start: 0, end: duration_s };
    const centre = time_s[ecg.cursor.nearest(time_s, cursorTime())];
    return { centre, start: centre - sheet.result.window_s / 2, end: centre + sheet.result.window_s / 2 };
  }

  /** The paper as it lies now. Reading the canvas's size is slow, so take this once for many points. */
  function geometry() {
    const [right, bottom] = [width(), height()];
    const fitRow = Math.max((bottom - HEAD_PX) / rows(), LOWEST_ROW_PX);
    const fit = clamp(Math.round(fitRow / ROW_MM), ...FIT_PX_PER_MM);
    const perMm = sheet.zoom ?? fit;
    const pitch = Math.max(fitRow, Math.min(fitRow * (perMm / fit), 2 * ROW_MM * perMm));
    const [perS, perMv] = [perMm * sheet.speed, perMm * sheet.gain];
    const start = sheet.centre - (right - GUTTER_PX) / 2 / perS;
    const firstRow = HEAD_PX + ROOM.above * pitch - sheet.top;
    return {
      left: GUTTER_PX,
      top: HEAD_PX,
      right,
      bottom,
      perMm,
      perS,
      perMv,
      pitch,
      start,
      end: 2 * sheet.centre - start,
      x: (time) => GUTTER_PX + (time - start) * perS,
      y: (row, mv = 0) => firstRow + row * pitch - mv * perMv,
      time: (x) => start + (x - GUTTER_PX) / perS,
      row: (y) => (y - firstRow) / pitch,
    };
  }

  /** Keeps the paper on screen. */
  function constrain() {
    const fewestPerMm = (width() - GUTTER_PX) / (LONGEST_VIEW_S * sheet.speed);
    if (sheet.zoom !== null) sheet.zoom = clamp(sheet.zoom, fewestPerMm, MOST_PX_PER_MM);
    const { start, end, pitch, bottom } = geometry();
    const half = Math.min(end - start, recording().duration_s) / 2;
    sheet.centre = clamp(sheet.centre, half, recording().duration_s - half);
    sheet.top = clamp(sheet.top, 0, Math.max(HEAD_PX + pitch * rows() - bottom, 0));
  }

  /** Zooms so that the point of the paper at x, y stays where it is. */
  function zoomAt(factor, x, y) {
    const before = geometry();
    sheet.zoom = before.perMm * factor;
    constrain();
    const after = geometry();
    update({
      centre: sheet.centre + before.time(x) - after.time(x),
      top: sheet.top + after.y(before.row(y)) - y,
    });
  }

  /** Scrolls to the cursor's lead, with room for its waves above, unless it is well in view. */
  function revealLead() {
    const { y, top, bottom, pitch } = geometry();
    const at = y(Math.max(leads().indexOf(ecg.cursor.lead), 0));
    const isInView = at > top + Math.min(pitch, (bottom - top) / 2) && at < bottom - pitch / 2;
    update(isInView ? {} : { top: sheet.top + at - (top + 2 * bottom) / 3 });
  }

  /** Changes the state, and paints once in the next frame. */
  function update(changes = {}) {
    Object.assign(sheet, changes);
    if (!sheet.result || !sheet.root.isConnected) return;
    constrain();
    frame ??= requestAnimationFrame(() => {
      frame = null;
      if (sheet.result && sheet.root.isConnected) for (const paint of painters) paint();
    });
  }

  /** A cleared context that draws in CSS pixels, at the screen's own resolution. */
  function blankContext(canvas) {
    const size = [canvas.clientWidth, canvas.clientHeight].map((px) => Math.round(px * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    const context = canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
    context.font = `11px ${ecg.colour("font")}`;
    context.textBaseline = "middle";
    return context;
  }

  function fill(context, colour, alpha, ...rectangle) {
    Object.assign(context, { fillStyle: colour, globalAlpha: alpha }).fillRect(...rectangle);
    context.globalAlpha = 1;
  }

  function write(context, text, x, y, colour, textAlign = "center") {
    Object.assign(context, { fillStyle: colour, textAlign }).fillText(text, x, y);
  }

  return {
    MARKS,
    sheet,
    clamp,
    reset,
    recording,
    leads,
    cursorTime,
    currentWindow,
    geometry,
    zoomAt,
    revealLead,
    update,
    onPaint: (paint) => painters.push(paint),
    canvas: { blankContext, fill, write },
  };
})();
