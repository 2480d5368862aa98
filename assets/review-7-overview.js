// The bar under the paper: the whole recording with its d_w, where the paper lies, and the occlusion's ends.
(() => {
  const { sheet, edits, pointer, recording, columns, update, clamp } = ecg.review;
  const { blankContext, fill, write } = ecg.review.canvas;
  const GRIP_PX = 12;
  const GRIP_REACH_PX = 7;
  const SMALLEST_SCALE_MS = 4;
  const SHORTEST_OCCLUSION_S = 1;

  const bar = () => sheet.root.querySelector(".review-overview");

  function scale() {
    const [{ left }, { duration_s }] = [columns()[0], recording()];
    const perS = (bar().clientWidth - left - GRIP_REACH_PX) / duration_s;
    return { left, x: (time) => left + time * perS, time: (x) => clamp((x - left) / perS, 0, duration_s) };
  }

  function occlusion() {
    const { inflation_s, deflation_s } = sheet.result;
    if (sheet.role !== "study" || inflation_s === null) return null;
    return sheet.occlusion ?? [inflation_s, deflation_s ?? recording().duration_s];
  }

  function strokeCourse(context, { time_s, d_w_ms }, x, y, strokeStyle) {
    Object.assign(context, { strokeStyle, lineWidth: time_s.length > 500 ? 1 : 1.5 }).beginPath();
    d_w_ms.forEach((value, i) => {
      if (value === null) return;
      if ((d_w_ms[i - 1] ?? null) === null) context.moveTo(x(time_s[i]) - 1, y(value));
      context.lineTo(x(time_s[i]), y(value));
    });
    context.stroke();
  }

  ecg.review.onPaint(() => {
    const [context, { left, x }, own, height] = [blankContext(bar()), scale(), recording(), bar().clientHeight];
    const shade = ([from, to], colour, alpha) => {
      fill(context, ecg.colour(colour), alpha, x(from), 0, Math.max(x(to) - x(from), 2), height);
    };
    shade([0, own.duration_s], "sunken", 1);
    if (occlusion()) shade(occlusion(), "occlusion", 0.16);
    for (const { start_s, end_s } of own.excluded) shade([start_s, end_s], "muted", 0.3);
    if (sheet.span) shade(sheet.span, "accent", 0.25);

    const highest = [...own.d_w_ms, ...own.automatic.d_w_ms].reduce((a, b) => Math.max(a, b), SMALLEST_SCALE_MS);
    const y = (ms) => height - 6 - (ms / highest) * (height - 12);
    strokeCourse(context, own.automatic, x, y, ecg.colour("line-strong"));
    strokeCourse(context, own, x, y, ecg.colour("studied"));
    const flagged = ecg.colour("flagged");
    for (const time of own.flagged_s) fill(context, flagged, 1, x(time) - 1.5, height - 3, 3, 3);
    if (own.reference_s !== null) write(context, "◆", x(own.reference_s), y(0) - 1, ecg.colour("reference"));
    for (const time of occlusion() ?? []) fill(context, ecg.colour("occlusion"), 1, x(time) - 3, 0, 6, GRIP_PX);

    const [paper] = columns();
    const [from, to] = [Math.max(paper.start, 0), Math.min(paper.end, own.duration_s)];
    Object.assign(context, { strokeStyle: ecg.colour("ink"), lineWidth: 1.5 });
    context.strokeRect(x(from), 1, Math.max(x(to) - x(from), 2), height - 2);
    write(context, "d", left - 16, height / 2, ecg.colour("muted"), "right");
    write(context, "w", left - 8, height / 2 + 3, ecg.colour("muted"), "right");
  });

  /** 0 for the inflation's grip, 1 for the deflation's, -1 for neither. */
  function gripAt({ x, y }) {
    const isNear = (time) => y <= GRIP_PX && Math.abs(scale().x(time) - x) <= GRIP_REACH_PX;
    return occlusion()?.findIndex(isNear) ?? -1;
  }

  function moveOcclusion(end) {
    const [inflation, deflation] = occlusion();
    const limits = end ? [inflation + SHORTEST_OCCLUSION_S, Infinity] : [0, deflation - SHORTEST_OCCLUSION_S];
    return {
      move({ x }) {
        const time = clamp(Math.floor(scale().time(x) * 10) / 10, ...limits);
        update({ occlusion: [inflation, deflation].with(end, time), centre: time });
      },
      drop() {
        const deflation_s = end ? sheet.occlusion[1] : sheet.result.deflation_s;
        edits.correct("set_occlusion", { inflation_s: sheet.occlusion[0], deflation_s });
        edits.keepCursorNear(sheet.centre);
      },
      cancel: () => update({ occlusion: null }),
    };
  }

  function begin(from, { shiftKey }) {
    if (shiftKey || sheet.tool === "span") return pointer.markSpan(scale().time(from.x), scale().time);
    if (gripAt(from) >= 0) return moveOcclusion(gripAt(from));
    const move = ({ x }) => edits.goTo(sheet.role, scale().time(x), scale().time(x));
    move(from);
    return { move };
  }

  ecg.watch(".review-overview", (canvas) => {
    pointer.onPress(canvas, begin);
    canvas.addEventListener("pointermove", (event) => {
      if (sheet.result) canvas.style.cursor = gripAt(pointer.positionOn(canvas, event)) < 0 ? "pointer" : "ew-resize";
    });
  });
})();
