// Marks, beat labels, isoelectric levels and calipers on the paper, and which mark lies under the pointer.
ecg.review.marks = (() => {
  const { MARKS, sheet, tiles, recording } = ecg.review;
  const { fill, write } = ecg.review.canvas;
  const LETTERS = { normal: "N", ventricular: "V", premature: "S", paced: "P", unreadable: "?", relabelled: "X" };
  // Where a mark that is missing is offered, from its beat.
  const USUAL_S = { qrs_on: -0.04, qrs_end: 0.05, t_on: 0.15, t_peak: 0.26, t_end: 0.35 };
  const CLOSEST_S = 0.004;
  const LONGEST_BEAT_S = 1;
  const FEWEST_PX_PER_S = { chosen: 25, others: 55, levels: 140, named: 240 };
  // Above or below the trace, and to which side, so that neighbouring names keep apart.
  const NAME_PLACES = {
    qrs_on: [-1, "right"],
    qrs_end: [1, "right"],
    t_on: [1, "left"],
    t_peak: [-1, "center"],
    t_end: [-1, "left"],
  };
  const REACH_PX = 5;
  let handles = [];

  const isMeasured = ({ quality }) => quality === "ok" || quality === "no_t_onset";

  /** The times between which a mark can lie, so that the marks of a beat keep their order. */
  function limits(beat, name) {
    const order = ["qrs_on", "time", "qrs_end", "t_on", "t_peak", "t_end"].map((each) => `${each}_s`);
    const place = order.indexOf(`${name}_s`);
    const known = (names) => names.map((each) => beat[each]).filter((time) => time !== null);
    const others = tiles.beatsNear(beat.time_s).map(({ time_s }) => time_s);
    const before = [...known(order.slice(0, place)), ...others.filter((time) => time < beat.time_s)];
    const after = [...known(order.slice(place + 1)), ...others.filter((time) => time > beat.time_s)];
    return [
      Math.max(0, beat.time_s - LONGEST_BEAT_S, ...before) + CLOSEST_S,
      Math.min(recording().duration_s, beat.time_s + LONGEST_BEAT_S, ...after) - CLOSEST_S,
    ];
  }

  /** Where a mark is or, if it is missing, where it is offered. */
  function timeOf(beat, name) {
    return beat[`${name}_s`] ?? ecg.review.clamp(beat.time_s + USUAL_S[name], ...limits(beat, name));
  }

  function paintIsoelectric({ context, paper, shown, colours }, row, beat) {
    if (beat.isoelectric_s === null || beat.isoelectric_mv === null) return;
    const samples = [0, 0.25, 0.5, 0.75, 1].map((share) => beat.isoelectric_s + share * sheet.result.isoelectric_s);
    const rawMv = () => samples.reduce((sum, time) => sum + tiles.valueAt(shown, row.lead, time), 0) / samples.length;
    const y = row.y(sheet.band === "raw" ? rawMv() : beat.isoelectric_mv);
    const left = paper.x(beat.isoelectric_s);
    const right = paper.x(beat.t_end_s ?? beat.time_s + USUAL_S.t_end);
    fill(context, colours.muted, row.isChosen ? 0.9 : 0.45, left, y - 0.5, right - left, 1);
  }

  function paintMark(scene, row, beat, name, isPicked) {
    const { context, paper, shown, colours } = scene;
    const isHeld = isPicked && sheet.held?.name === name;
    const isMissing = beat[`${name}_s`] === null;
    if (isMissing && !isPicked) return;
    const time = isHeld ? sheet.held.time : timeOf(beat, name);
    const x = paper.x(time);
    const y = row.y(tiles.valueAt(shown, row.lead, time)) || paper.y(row.row);
    const reach = Math.min(paper.perMm * (row.isChosen ? 3 : 1), row.isChosen ? 34 : 10);
    const own = name.startsWith("qrs") ? colours.warped : colours.studied;
    const colour = isMeasured(beat) ? own : colours.muted;
    fill(context, colour, isMissing && !isHeld ? 0.35 : 1, x - 0.6, y - reach, 1.2, 2 * reach);
    if (!row.isChosen) return;

    const automatic = beat[`auto_${name}_s`] ?? time;
    if (Math.abs(automatic - time) > 1e-4) fill(context, colours.muted, 0.55, paper.x(automatic), y - reach, 1, 2 * reach);
    if (isHeld) fill(context, colours.accent, 0.7, x - 0.5, 0, 1, paper.bottom);
    Object.assign(context, { fillStyle: isMissing ? colours.surface : colour, strokeStyle: colour, lineWidth: 1 });
    context.beginPath();
    context.arc(x, y - reach, Math.min(1.2 + paper.perMm / 4, 4) + (isHeld ? 1.5 : 0), 0, 2 * Math.PI);
    context.fill();
    context.stroke();
    if (isPicked && paper.perS >= FEWEST_PX_PER_S.named) {
      const [side, align] = NAME_PLACES[name];
      write(context, MARKS[name], x, y + side * (reach + 12), colours.ink, align);
    }
    if (x >= paper.left && x <= paper.right) handles.push({ beat, name, time, x, y, reach });
  }

  function paintRow(scene, row, picked) {
    const { context, paper, shown, colours } = scene;
    if (paper.perS < FEWEST_PX_PER_S[row.isChosen ? "chosen" : "others"]) return;
    for (const beat of tiles.beatsIn(shown, row.lead)) {
      if (beat.time_s < paper.start - LONGEST_BEAT_S || beat.time_s > paper.end + LONGEST_BEAT_S) continue;
      if (row.isChosen || paper.perS >= FEWEST_PX_PER_S.levels) paintIsoelectric(scene, row, beat);
      if (row.isChosen && isMeasured(beat) && beat.t_peak_s !== null && beat.t_end_s !== null) {
        Object.assign(context, { strokeStyle: colours.studied, lineWidth: 2.2 });
        scene.strokeTrace(scene, row, beat.t_peak_s, beat.t_end_s);
      }
      const isPicked = row.isChosen && beat.time_s === picked?.time_s;
      for (const name of Object.keys(MARKS)) paintMark(scene, row, beat, name, isPicked);
    }
  }

  function paintLabels({ context, paper, shown, colours }) {
    for (const { time_s, kind, normal } of tiles.beatsIn(shown, ecg.cursor.lead)) {
      if (normal && paper.perS < FEWEST_PX_PER_S.chosen) continue;
      if (!normal) fill(context, colours.flagged, 0.4, paper.x(time_s) - 7, paper.top - 18, 14, 14);
      write(context, LETTERS[kind] ?? "?", paper.x(time_s), paper.top - 10, normal ? colours.muted : colours.ink);
    }
  }

  function paintPick({ context, paper, colours }, picked) {
    if (picked) {
      const [left, right] = [(picked.qrs_on_s ?? picked.time_s) - 0.04, (picked.t_end_s ?? picked.time_s + 0.1) + 0.04];
      fill(context, colours.accent, 0.09, paper.x(left), 0, (right - left) * paper.perS, paper.bottom);
    } else if (sheet.picked !== null) {
      fill(context, colours.accent, 0.8, paper.x(sheet.picked), 0, 1, paper.bottom);
    }
  }

  function calipersText() {
    const { times, mv } = sheet.calipers;
    const ms = 1000 * Math.abs(times[1] - times[0]);
    const rate = ms >= 200 ? ` (${(60000 / ms).toFixed(0)} a minute)` : "";
    return `${ms.toFixed(0)} ms${rate}, ${Math.abs(mv[1] - mv[0]).toFixed(2)} mV`;
  }

  function paintCalipers({ context, paper, colours }) {
    const { row, times, mv } = sheet.calipers;
    const [[x0, x1], [y0, y1]] = [times.map(paper.x), mv.map((value) => paper.y(row, value))];
    const [top, height] = [Math.min(y0, y1) - 14, Math.abs(y1 - y0) + 28];
    for (const x of [x0, x1]) fill(context, colours.accent, 1, x - 0.75, top, 1.5, height);
    for (const y of [y0, y1]) fill(context, colours.accent, 0.7, x0, y - 0.5, x1 - x0, 1);
    const width = context.measureText(calipersText()).width + 12;
    const x = ecg.review.clamp((x0 + x1) / 2, paper.left + width / 2, paper.right - width / 2);
    const y = Math.max(top - 12, paper.top + 10);
    fill(context, colours.ink, 0.92, x - width / 2, y - 9, width, 18);
    write(context, calipersText(), x, y, colours.surface);
  }

  function paint(scene) {
    const picked = tiles.pickedBeat();
    paintPick(scene, picked);
    for (const row of scene.rows) paintRow(scene, row, picked);
    if (sheet.calipers && scene.paper.has(sheet.calipers.row)) paintCalipers(scene);
  }

  /** The mark of the cursor's lead that a press at x, y takes hold of, if any. */
  function handleAt(x, y) {
    const near = handles.filter((mark) => Math.abs(mark.x - x) <= REACH_PX && Math.abs(mark.y - y) <= mark.reach + REACH_PX);
    return near.sort((one, other) => Math.abs(one.x - x) - Math.abs(other.x - x))[0];
  }

  const forgetHandles = () => (handles = []);

  return { paint, paintLabels, handleAt, handles: () => handles, forgetHandles, limits, timeOf, calipersText };
})();
