// Paints the ECG paper: grid, spans, traces, and the strips that name leads and times.
(() => {
  const { sheet, tiles, marks, leads, recording, geometry, currentWindow } = ecg.review;
  const { blankContext, fill, write } = ecg.review.canvas;
  const COLOURS = ["ink", "muted", "surface", "accent", "studied", "warped", "occlusion", "flagged"];
  const FINEST_GRID_PX = 2.5;
  const LEVEL_SAMPLES = 400;
  const LABEL_EVERY_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20];
  const LABEL_ROOM_PX = 130;

  // In Cabrera order aVR is drawn upside down.
  const signOf = (lead) => (lead === "aVR" ? -1 : 1);
  const labelOf = (lead) => (lead === "aVR" ? "−aVR" : lead);

  function paintGrid({ context, paper }) {
    const snap = (px) => Math.round(px * devicePixelRatio) / devicePixelRatio;
    for (const [mm, colour] of [[1, "ecg-grid"], [5, "ecg-grid-bold"], [25, "ecg-grid"]]) {
      const step = mm * paper.perMm;
      if (step < FINEST_GRID_PX) continue;
      const first = (origin) => origin - Math.floor(origin / step) * step;
      context.fillStyle = ecg.colour(colour);
      // Where the lines crowd, they must not darken the paper.
      context.globalAlpha = Math.min(0.3 + step / (mm === 1 ? 25 : 50), 1);
      for (let x = first(paper.x(0)); x < paper.right; x += step) context.fillRect(snap(x), 0, 1, paper.bottom);
      for (let y = first(paper.y(0)); y < paper.bottom; y += step) context.fillRect(0, snap(y), paper.right, 1);
    }
    context.globalAlpha = 1;
  }

  function paintSpans({ context, paper, colours }) {
    const shade = ([from, to], colour, alpha, top = 0, height = paper.bottom) => {
      const [left, right] = [from, to].map((time) => ecg.review.clamp(paper.x(time), 0, paper.right));
      fill(context, colour, alpha, left, top, right - left, height);
    };
    shade([paper.start, paper.end], colours.accent, 0.07, rowTop(paper, ecg.cursor.lead), paper.pitch);
    for (const { start_s, end_s, lead } of recording().excluded) {
      const rows = lead === null ? [] : [rowTop(paper, lead), paper.pitch];
      shade([start_s, end_s], colours.muted, 0.25, ...rows);
    }
    if (sheet.span) shade(sheet.span, colours.accent, 0.16);
    for (const { time_s, label } of recording().events) {
      fill(context, colours.occlusion, 1, paper.x(time_s) - 0.75, 0, 1.5, paper.bottom);
      write(context, label, paper.x(time_s) + 5, paper.top + 10, colours.ink, "left");
    }
  }

  const rowTop = (paper, lead) => (leads().includes(lead) ? paper.y(leads().indexOf(lead) - 0.5) : NaN);

  /** What a raw lead is drawn around, so that its offset does not take it off the paper. */
  function meanLevel({ paper, shown }, lead) {
    let [sum, count] = [0, 0];
    const step = (paper.end - paper.start) / LEVEL_SAMPLES;
    for (let i = Math.ceil(paper.start / step); i * step < paper.end; i++) {
      const mv = tiles.valueAt(shown, lead, i * step);
      if (Number.isFinite(mv)) [sum, count] = [sum + mv, count + 1];
    }
    return count ? sum / count : 0;
  }

  /** Strokes a lead between two times. Samples that share a pixel column become its lowest and highest. */
  function strokeTrace({ context, paper, shown }, { lead, y }, from, to) {
    context.beginPath();
    let [column, lowest, highest, isJoined, expected] = [NaN, 0, 0, false, NaN];
    const flush = () => {
      if (lowest === highest) return;
      context.lineTo(column, y(lowest));
      context.lineTo(column, y(highest));
    };
    for (const { signals, start_s, step_s } of shown) {
      const mv = signals.get(lead) ?? [];
      const isDense = step_s * paper.perS < 0.25;
      if (!(Math.abs(start_s - expected) < 2 * step_s)) isJoined = false;
      expected = start_s + mv.length * step_s;
      const last = Math.min(Math.ceil((to - start_s) / step_s), mv.length - 1);
      for (let i = Math.max(Math.floor((from - start_s) / step_s), 0); i <= last; i++) {
        const value = mv[i];
        const exact = paper.x(start_s + i * step_s);
        const x = isDense ? Math.round(exact) : exact;
        if (!Number.isFinite(value)) {
          isJoined = false;
        } else if (isJoined && x === column) {
          lowest = Math.min(lowest, value);
          highest = Math.max(highest, value);
        } else {
          flush();
          if (isJoined) context.lineTo(x, y(value));
          else context.moveTo(x, y(value));
          [column, lowest, highest, isJoined] = [x, value, value, true];
        }
      }
    }
    flush();
    context.stroke();
  }

  function rowsInView(scene) {
    const { paper } = scene;
    const isNear = ({ row }) => paper.y(row) > -2 * paper.pitch && paper.y(row) < paper.bottom + 2 * paper.pitch;
    return leads()
      .map((lead, row) => ({ lead, row }))
      .filter(isNear)
      .map(({ lead, row }) => {
        const [level, sign] = [sheet.band === "raw" ? meanLevel(scene, lead) : 0, signOf(lead)];
        return { lead, row, y: (mv) => paper.y(row, sign * (mv - level)), isChosen: lead === ecg.cursor.lead };
      });
  }

  function paintTraces(scene) {
    const { context, paper, colours } = scene;
    context.lineJoin = "bevel";
    for (const row of scene.rows) {
      // Lines of one pixel are drawn several times faster than wider ones.
      Object.assign(context, { strokeStyle: colours.ink, lineWidth: paper.perMm > 6 ? 1.5 : 1 });
      strokeTrace(scene, row, paper.start, paper.end);
    }
  }

  function paintHead({ context, paper, colours }) {
    fill(context, colours.surface, 1, 0, 0, paper.right, paper.top);
    const { start, end } = currentWindow();
    fill(context, colours.studied, 1, paper.x(start), paper.top - 3, (end - start) * paper.perS, 3);
    const every = LABEL_EVERY_S.find((step) => step * paper.perS >= LABEL_ROOM_PX) ?? LABEL_EVERY_S.at(-1);
    const last = Math.min(paper.end, recording().duration_s);
    for (let i = Math.ceil(Math.max(paper.start, 0) / every); i * every <= last; i++) {
      const x = paper.x(i * every);
      fill(context, colours.muted, 1, x, 1, 1, 12);
      write(context, `${Number((i * every).toFixed(1))} s`, x + 4, 7, colours.muted, "left");
    }
  }

  function paintGutter({ context, paper, colours, rows }) {
    fill(context, colours.surface, 1, 0, 0, paper.left, paper.bottom);
    const plain = context.font;
    for (const { lead, row, isChosen } of rows) {
      context.font = isChosen ? `bold 13px ${ecg.colour("font")}` : `12px ${ecg.colour("font")}`;
      Object.assign(context, { fillStyle: isChosen ? colours.accent : colours.muted, textAlign: "right" });
      context.fillText(labelOf(lead), paper.left - 8, paper.y(row), paper.left - 10);
    }
    context.font = plain;
  }

  ecg.review.onPaint(() => {
    const paper = geometry();
    sheet.canvas.ariaBusy = String(!tiles.fetchFor(paper.start, paper.end));
    const scene = {
      context: blankContext(sheet.canvas),
      paper,
      shown: tiles.between(paper.start, paper.end),
      colours: Object.fromEntries(COLOURS.map((name) => [name, ecg.colour(name)])),
      strokeTrace,
    };
    scene.rows = rowsInView(scene);
    const layers = [paintGrid, paintSpans, paintTraces, marks.paint, paintHead, marks.paintLabels, paintGutter];
    for (const paint of layers) paint(scene);
  });
})();
