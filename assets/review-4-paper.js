// Paints the ECG paper: grid, spans, traces, and the strips that name leads and times.
(() => {
  const { sheet, tiles, marks, leads, recording, columns, currentWindow } = ecg.review;
  const { blankContext, fill, write } = ecg.review.canvas;
  const COLOURS = ["ink", "muted", "surface", "accent", "studied", "warped", "occlusion", "flagged"];
  const FINEST_GRID_PX = 2.5;
  const LABEL_EVERY_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20];
  const LABEL_ROOM_PX = 70;

  // In Cabrera order aVR is drawn upside down.
  const labelOf = (lead) => (lead === "aVR" ? "−aVR" : lead);

  function paintGrid({ context, paper }) {
    const { left, right, bottom } = paper;
    const snap = (px) => Math.round(px * devicePixelRatio) / devicePixelRatio;
    for (const [mm, colour] of [[1, "ecg-grid"], [5, "ecg-grid-bold"], [25, "ecg-grid"]]) {
      const step = mm * paper.perMm;
      if (step < FINEST_GRID_PX) continue;
      const first = (origin, edge) => origin - Math.floor((origin - edge) / step) * step;
      context.fillStyle = ecg.colour(colour);
      // Where the lines crowd, they must not darken the paper.
      context.globalAlpha = Math.min(0.3 + step / (mm === 1 ? 25 : 50), 1);
      for (let x = first(paper.x(0), left); x < right; x += step) context.fillRect(snap(x), 0, 1, bottom);
      for (let y = first(paper.y(paper.first), 0); y < bottom; y += step) context.fillRect(left, snap(y), right - left, 1);
    }
    context.globalAlpha = 1;
  }

  function paintSpans({ context, paper, colours }) {
    const shade = ([from, to], colour, alpha, top = 0, height = paper.bottom) => {
      const [left, right] = [from, to].map((time) => ecg.review.clamp(paper.x(time), 0, paper.right));
      fill(context, colour, alpha, left, top, right - left, height);
    };
    const shadeLead = (lead, ...look) => {
      const row = leads().indexOf(lead);
      if (paper.has(row)) shade(...look, paper.y(row - 0.5), paper.pitch);
    };
    if (!ecg.review.isCloseUp()) shadeLead(ecg.cursor.lead, [paper.start, paper.end], colours.accent, 0.07);
    for (const { start_s, end_s, lead } of recording().excluded) {
      const look = [[start_s, end_s], colours.muted, 0.25];
      if (lead === null) shade(...look);
      else shadeLead(lead, ...look);
    }
    if (sheet.span) shade(sheet.span, colours.accent, 0.16);
    for (const { time_s, label } of recording().events) {
      fill(context, colours.occlusion, 1, paper.x(time_s) - 0.75, 0, 1.5, paper.bottom);
      write(context, label, paper.x(time_s) + 5, paper.top + 10, colours.ink, "left");
    }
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

  function rowsInView({ paper, shown }) {
    const isNear = (y) => y > -2 * paper.pitch && y < paper.bottom + 2 * paper.pitch;
    return leads()
      .map((lead, row) => ({ lead, row }))
      .filter(({ row }) => paper.has(row) && isNear(paper.y(row)))
      .map(({ lead, row }) => {
        const height = tiles.heightOf(shown, lead, paper.start, paper.end);
        return { lead, row, y: (mv) => paper.y(row, height(mv)), isChosen: lead === ecg.cursor.lead };
      });
  }

  function paintTraces(scene) {
    const { context, paper, colours } = scene;
    context.lineJoin = "bevel";
    for (const row of scene.rows) {
      // Lines of one pixel are drawn several times faster than wider ones.
      Object.assign(context, { strokeStyle: colours.ink, lineWidth: paper.perMm > 6 ? 1.5 : 1 });
      context.globalAlpha = ecg.review.isCloseUp() && !row.isChosen ? 0.3 : 1;
      strokeTrace(scene, row, paper.start, paper.end);
    }
    context.globalAlpha = 1;
  }

  function paintHead({ context, paper, colours }) {
    fill(context, colours.surface, 1, 0, 0, paper.right, paper.top);
    const { start, end } = currentWindow();
    fill(context, colours.studied, 1, paper.x(start), paper.top - 3, (end - start) * paper.perS, 3);
    const every = LABEL_EVERY_S.find((step) => step * paper.perS >= LABEL_ROOM_PX) ?? LABEL_EVERY_S.at(-1);
    const last = Math.min(paper.end, recording().duration_s);
    for (let i = Math.ceil(Math.max(paper.start, 0) / every); i * every <= last; i++) {
      const x = paper.x(i * every);
      const label = `${Number((i * every).toFixed(1))} s`;
      if (x + 4 + context.measureText(label).width > paper.right) break;
      fill(context, colours.muted, 1, x, 1, 1, 12);
      write(context, label, x + 4, 7, colours.muted, "left");
    }
  }

  function paintGutter({ context, paper, colours, rows }) {
    fill(context, colours.surface, 1, 0, 0, paper.left, paper.bottom);
    const plain = context.font;
    for (const { lead, row, isChosen } of rows) {
      context.font = isChosen ? `bold 13px ${ecg.colour("font")}` : `12px ${ecg.colour("font")}`;
      Object.assign(context, { fillStyle: isChosen ? colours.accent : colours.muted, textAlign: "right" });
      context.fillText(labelOf(lead), paper.left - 8, paper.y(row), paper.left - paper.edge - 10);
    }
    context.font = plain;
  }

  function paintColumn(scene) {
    const { context, paper } = scene;
    const layers = [paintGrid, paintSpans, paintTraces, marks.paint, paintHead, marks.paintLabels, paintGutter];
    scene.rows = rowsInView(scene);
    context.save();
    context.beginPath();
    context.rect(Math.round(paper.edge), 0, Math.ceil(paper.right - paper.edge), paper.bottom);
    context.clip();
    for (const paint of layers) paint(scene);
    context.restore();
  }

  ecg.review.onPaint(() => {
    const papers = columns();
    const { start, end } = papers[0];
    sheet.canvas.ariaBusy = String(!tiles.fetchFor(start, end));
    const scene = {
      context: blankContext(sheet.canvas),
      shown: tiles.between(start, end),
      colours: Object.fromEntries(COLOURS.map((name) => [name, ecg.colour(name)])),
      strokeTrace,
    };
    marks.forgetHandles();
    for (const paper of papers) paintColumn({ ...scene, paper });
  });
})();
