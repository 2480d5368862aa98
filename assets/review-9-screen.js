// Starts the Review screen, takes in each result, and keeps the controls in step with the paper.
(() => {
  const { MARKS, sheet, tiles, marks, edits, lists, queue, recording, update } = ecg.review;
  const HINTS = {
    move: "Drag to pan. Click a beat to pick it, double-click for a close-up. Drag a mark of the chosen lead to move it.",
    calipers: "Drag on the paper to measure time and voltage.",
    span: "Drag on the paper or on the bar below it to mark a span.",
  };

  const all = (selector) => sheet.root.querySelectorAll(selector);
  const one = (selector) => sheet.root.querySelector(selector);
  const signed = (ms) => `${ms < 0 ? "−" : "+"}${Math.abs(ms).toFixed(0)} ms`;

  function describeBeat(beat) {
    const reasons = beat.quality.split(";").map((flag) => sheet.result.flags[flag]);
    const ms = (label, value) => (value === null ? [] : [`${label} ${value.toFixed(0)} ms`]);
    const measures = [...ms("RR", beat.rr_ms), ...ms("QT", beat.qt_ms), ...ms("Tpe", beat.tpe_ms)];
    return [`Beat at ${beat.time_s.toFixed(2)} s`, ...measures, ...reasons.filter(Boolean)].join(" · ");
  }

  function describeHeld(beat) {
    const { name, time } = sheet.held;
    const now = beat[`${name}_s`];
    const change = now === null ? "missing so far" : signed(1000 * (time - now));
    return `${MARKS[name]} at ${time.toFixed(3)} s (${change}). Drag it, or press J or K and then Enter.`;
  }

  function status(beat) {
    if (sheet.occlusion) return `Inflation at ${sheet.occlusion[0].toFixed(1)} s, deflation at ${sheet.occlusion[1].toFixed(1)} s`;
    if (beat && sheet.held) return describeHeld(beat);
    if (sheet.hovered) return `${MARKS[sheet.hovered]}. Drag it to move it.`;
    if (sheet.tool === "calipers") return sheet.calipers ? `Calipers: ${marks.calipersText()}` : HINTS.calipers;
    if (beat) return describeBeat(beat);
    if (sheet.span) return `Span from ${sheet.span[0].toFixed(2)} to ${sheet.span[1].toFixed(2)} s`;
    return sheet.picked === null ? HINTS[sheet.tool] : `No beat at ${sheet.picked.toFixed(2)} s`;
  }

  /** Setting a value that is already there would still cost a layout, in every frame of a pan. */
  function put(target, property, value) {
    if (target[property] !== value) target[property] = value;
  }

  function say(selector, text) {
    if (one(selector).textContent !== text) ecg.setText(one(selector), text);
  }

  ecg.review.onPaint(() => {
    const beat = tiles.pickedBeat();
    const { undo, redo } = sheet.history;
    const holds = {
      beat: Boolean(beat),
      gap: sheet.picked !== null && !beat,
      span: Boolean(sheet.span),
      window: recording().time_s.length > 0,
      undo: undo !== null,
      redo: redo !== null,
    };
    for (const part of all("[data-shown-with]")) put(part, "hidden", !holds[part.dataset.shownWith]);
    for (const button of all("[data-needs]")) put(button, "disabled", !holds[button.dataset.needs]);
    for (const button of all(".review-choice > button")) {
      put(button, "ariaPressed", String(sheet[button.dataset.review] === button.value));
    }
    put(one("[data-review=close-up]"), "ariaPressed", String(ecg.review.isCloseUp()));
    for (const item of queue.queued()) put(item, "ariaCurrent", queue.isAtCursor(item) ? "true" : null);
    say(".review-status", status(beat));
    say(".review-square", `Square: ${1000 / sheet.speed} ms × ${1 / sheet.gain} mV`);
    say("[data-review=relabel]", beat?.normal === false ? "Label as normal" : "Label as not normal");
  });

  function followCursor({ time, lead }) {
    if (!sheet.result) return;
    if (time) {
      if (sheet.role !== "study") update({ role: "study", picked: null, held: null, span: null, calipers: null });
      update({ centre: ecg.cursor.time });
      edits.tellPlace();
    }
    if (lead) {
      update({ held: null });
      ecg.review.revealLead();
    }
  }

  ecg.watch(".review", (root) => {
    ecg.review.reset(root);
    for (const select of all("select[data-sets]")) {
      const { sets } = select.dataset;
      select.value = sheet[sets];
      select.addEventListener("change", () => update({ [sets]: Number(select.value) || select.value }));
    }
    ecg.on("cursor", root, followCursor);
    ecg.on("theme", root, () => update());
    new ResizeObserver(() => update()).observe(sheet.canvas);
  });

  // Another tab may have corrected the case in the meantime.
  window.addEventListener("focus", () => {
    if (sheet.result && sheet.root.isConnected) dash_clientside.set_props("review-edited", { data: { at: Date.now() } });
  });

  function receive(result) {
    if (!result || result.case !== ecg.cursor.case) return;
    const isNewCase = sheet.result === null;
    if (result.key !== sheet.result?.key) tiles.outdate();
    update({ result, occlusion: null, centre: isNewCase ? ecg.cursor.time : sheet.centre });
    lists.refresh();
    edits.tellPlace();
    edits.tellDetail();
    if (isNewCase) ecg.review.revealLead();
  }

  /** The log may have grown. If that came from a dialog, the dialog is done. */
  function edited(change) {
    if (!change) return;
    lists.refresh();
    if (change.closes) document.getElementById(change.closes).close();
  }

  window.dash_clientside ??= {};
  dash_clientside.review = { receive, edited, showBeats: ecg.review.showBeats };
})();
