// The Review screen's state, and where a time or a voltage lies on its ECG paper.
// The paper is measured in mm. Zoom sets the pixels per mm in both directions, so squares stay square.
ecg.review = (() => {
  const GUTTER_PX = 54;
  const HEAD_PX = 32;
  const LOWEST_ROW_PX = 28;
  const ROW_MM = 20;
  const MOST_IN_ONE_COLUMN = 8;
  const NARROWEST_COLUMN_PX = 380;
  // In rows. PC1 comes first and is the tallest lead.
  const ROOM = { above: 1.2, below: 0.6 };
  const FIT_PX_PER_MM = [3, 5];
  const CLOSE_UP_PX_PER_MM = [10, 24];
  const CLOSE_UP_SHARE = 0.6;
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
      history: { entries: -1, undo: null, redo: null }, // the numbers of the entries next in line
      role: "study",
      controlTime: 0, // the shared cursor is in the study, so the control has its own
      centre: 0, // s
      zoom: null, // px per mm; null fits all leads
      top: 0, // px scrolled down
      tool: "move",
      picked: null, // the time of the last click, or of the beat there
      held: null, // {name, time}: a mark of the picked beat that is being moved
      hovered: null, // the name of the mark under the pointer
      span: null, // [s, s]
      calipers: null, // {row, times, mv}
      occlusion: null, // [s, s] while one of its ends is dragged
    });
  }

  const recording = () => sheet.result.recordings[sheet.role];
  const leads = () => recording().leads;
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

  /** The first row of each column, and the end of the last. Unzoomed, chest leads stand beside limb leads. */
  function columnBounds() {
    const count = leads().length;
    if (sheet.zoom !== null || count <= MOST_IN_ONE_COLUMN || width() < 2 * NARROWEST_COLUMN_PX) return [0, count];
    const chest = leads().findIndex((lead) => /^V\d/.test(lead));
    return [0, Math.abs(chest - count / 2) <= 2 ? chest : Math.ceil(count / 2), count];
  }

  /** The columns of the paper as they lie now; all show the same time. Take this once for many points. */
  function columns() {
    const [bounds, bottom] = [columnBounds(), height()];
    const columnPx = width() / (bounds.length - 1);
    const spread = (count) => Math.max((bottom - HEAD_PX) / (ROOM.above + count - 1 + ROOM.below), LOWEST_ROW_PX);
    const perMm = sheet.zoom ?? clamp(Math.floor(spread(bounds[1]) / ROW_MM), ...FIT_PX_PER_MM);
    const [perS, perMv] = [perMm * sheet.speed, perMm * sheet.gain];
    const start = sheet.centre - (columnPx - GUTTER_PX) / 2 / perS;
    return bounds.slice(0, -1).map((first, index) => {
      const [left, count] = [index * columnPx + GUTTER_PX, bounds[index + 1] - first];
      const pitch = Math.max(spread(count), (sheet.zoom ?? 0) * ROW_MM);
      const firstY = HEAD_PX + ROOM.above * pitch - sheet.top;
      return {
        edge: left - GUTTER_PX,
        left,
        right: (index + 1) * columnPx,
        top: HEAD_PX,
        bottom,
        hiddenPx: HEAD_PX + pitch * (ROOM.above + count - 1 + ROOM.below) - bottom,
        perMm,
        perS,
        perMv,
        pitch,
        start,
        end: 2 * sheet.centre - start,
        first,
        has: (row) => row >= first && row < first + count,
        x: (time) => left + (time - start) * perS,
        y: (row, mv = 0) => firstY + (row - first) * pitch - mv * perMv,
        time: (x) => start + (x - left) / perS,
        row: (y) => first + (y - firstY) / pitch,
        nearestRow: (y) => first + clamp(Math.round((y - firstY) / pitch), 0, count - 1),
      };
    });
  }

  const columnAt = (x) => columns().findLast(({ edge }) => edge <= Math.max(x, 0));
  const cursorRow = () => Math.max(leads().indexOf(ecg.cursor.lead), 0);
  const columnOf = (row = cursorRow()) => columns().find(({ has }) => has(row));

  /** Keeps the paper on screen. */
  function constrain() {
    const fewestPerMm = (width() - GUTTER_PX) / (LONGEST_VIEW_S * sheet.speed);
    if (sheet.zoom !== null) sheet.zoom = clamp(sheet.zoom, fewestPerMm, MOST_PX_PER_MM);
    const { start, end, hiddenPx } = columnOf();
    const half = Math.min(end - start, recording().duration_s) / 2;
    sheet.centre = clamp(sheet.centre, half, recording().duration_s - half);
    // In a close-up, a tall wave of the first or last lead reaches past the paper's edge.
    const slack = isCloseUp() ? height() / 2 : 0;
    sheet.top = clamp(sheet.top, -slack, Math.max(hiddenPx, 0) + slack);
  }

  const isCloseUp = () => sheet.zoom >= CLOSE_UP_PX_PER_MM[0];

  /** Zooms so that the point of the paper at x, y stays where it is. */
  function zoomAt(factor, x, y) {
    const before = columnAt(x);
    sheet.zoom = before.perMm * factor;
    constrain();
    const after = columnAt(x);
    update({
      centre: sheet.centre + before.time(x) - after.time(x),
      top: sheet.top + after.y(before.row(y)) - y,
    });
  }

  /** Fills the paper with the cursor's lead around a time, between two voltages as they are drawn. */
  function closeUp(centre, lowMv, highMv) {
    sheet.zoom = clamp((CLOSE_UP_SHARE * height()) / ((highMv - lowMv) * sheet.gain), ...CLOSE_UP_PX_PER_MM);
    const { y, top, bottom } = columnOf();
    update({ centre, top: sheet.top + y(cursorRow(), (lowMv + highMv) / 2) - (top + bottom) / 2 });
  }

  /** Scrolls to the cursor's lead, with room for its waves above, unless it is well in view. */
  function revealLead() {
    const { y, top, bottom, pitch } = columnOf();
    const at = y(cursorRow());
    const isInView = at > top + Math.min(pitch, (bottom - top) / 2) && at < bottom - pitch / 2;
    update(isInView ? {} : { top: sheet.top + at - (top + 2 * bottom) / 3 });
  }

  /** Changes the state, and paints once in the next frame. */
  function update(changes = {}) {
    Object.assign(sheet, changes);
    if (!sheet.result || !sheet.root.isConnected) return;
    constrain();
    // Keys depend on it, and may come before the next frame.
    sheet.root.classList.toggle("control", sheet.role === "control");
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
    columns,
    columnAt,
    columnOf,
    cursorRow,
    zoomAt,
    closeUp,
    isCloseUp,
    revealLead,
    update,
    onPaint: (paint) => painters.push(paint),
    canvas: { blankContext, fill, write },
  };
})();
