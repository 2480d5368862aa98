// Everything that a button or a key of the Review screen can do.
(() => {
  const { MARKS, sheet, tiles, marks, edits, pointer, recording, columnOf, currentWindow, update, clamp } = ecg.review;
  const ZOOM_STEP = 1.5;
  const NUDGE_S = 0.002;

  const ofBeat = (kind, values = () => ({})) => () => {
    const beat = tiles.pickedBeat();
    if (beat) edits.correct(kind, { recording: sheet.role, beat_s: beat.time_s, ...values(beat) });
  };

  function excludeSpan(lead) {
    const { start, end } = currentWindow();
    const [start_s, end_s] = sheet.span ?? [start, end];
    edits.correct("exclude_span", { recording: sheet.role, start_s, end_s, lead });
    update({ span: null });
  }

  function zoom(factor) {
    const paper = columnOf();
    const isPickedInView = sheet.picked !== null && sheet.picked > paper.start && sheet.picked < paper.end;
    const centre = isPickedInView ? sheet.picked : sheet.centre;
    ecg.review.zoomAt(factor, paper.x(centre), paper.y(ecg.review.cursorRow()));
    update({ centre });
    ecg.review.revealLead();
  }

  function showBeat(time) {
    const { start, end } = columnOf();
    const isInView = time > start + 0.2 && time < end - 0.6;
    update({ picked: time, held: null, centre: isInView ? sheet.centre : time + 0.15 });
    edits.keepCursorNear(time);
  }

  function revealBeat(time) {
    showBeat(time);
    scrollTo({ top: 0 });
  }

  function stepBeat(direction) {
    const { start, end } = columnOf();
    const from = sheet.picked !== null && sheet.picked > start && sheet.picked < end ? sheet.picked : sheet.centre;
    const times = tiles.beatsNear(from).map(({ time_s }) => time_s);
    const next = direction > 0 ? times.find((time) => time > from + 0.01) : times.findLast((time) => time < from - 0.01);
    if (next !== undefined) showBeat(next);
  }

  function stepMark(direction) {
    if (!tiles.pickedBeat()) stepBeat(1);
    const [beat, names] = [tiles.pickedBeat(), Object.keys(MARKS)];
    if (!beat) return;
    const name = sheet.held ? names.at((names.indexOf(sheet.held.name) + direction) % names.length) : names.at(-1);
    update({ held: { name, time: marks.timeOf(beat, name) } });
    // So that Enter places the mark instead of pressing the button that had the focus.
    sheet.canvas.focus({ preventScroll: true });
  }

  function nudgeMark(direction) {
    const beat = tiles.pickedBeat();
    if (!beat || !sheet.held) return;
    const { name, time } = sheet.held;
    update({ held: { name, time: clamp(time + direction * NUDGE_S, ...marks.limits(beat, name)) } });
  }

  const queued = () => [...sheet.root.querySelectorAll("[data-review=visit]")];
  const placeOf = ({ dataset }) => ({ recording: dataset.recording, time_s: Number(dataset.time) });
  const isReviewed = (item) => item.dataset.reviewed === "true";

  function isAtCursor(item) {
    const { recording: role, time_s } = placeOf(item);
    return role === sheet.role && Math.abs(time_s - currentWindow().centre) < 1e-3;
  }

  function visit(item) {
    if (!item) return;
    edits.goTo(placeOf(item).recording, placeOf(item).time_s);
    const list = item.closest(".review-list");
    list.scrollTop = clamp(list.scrollTop, item.offsetTop + item.offsetHeight - list.clientHeight, item.offsetTop);
  }

  function stepQueue(direction) {
    const items = queued();
    const at = items.findIndex(isAtCursor);
    visit(at < 0 ? (items.find((item) => !isReviewed(item)) ?? items[0]) : items[at + direction]);
  }

  function toggleReviewed() {
    const items = queued();
    const item = items.find(isAtCursor);
    const wasReviewed = Boolean(item) && isReviewed(item);
    edits.setReviewed({ recording: sheet.role, time_s: currentWindow().centre }, !wasReviewed);
    if (item && !wasReviewed) visit(items.slice(items.indexOf(item) + 1).find((next) => !isReviewed(next)));
  }

  function showRecording(role) {
    if (role in sheet.result.recordings) edits.goTo(role, role === "study" ? ecg.cursor.time : sheet.controlTime);
  }

  function stepControl(direction) {
    const { time_s } = recording();
    const at = ecg.cursor.nearest(time_s, sheet.controlTime) + direction;
    if (at in time_s) edits.goTo("control", time_s[at]);
  }

  function chooseReference(lead) {
    edits.correct("choose_reference", { recording: sheet.role, time_s: currentWindow().centre, lead });
  }

  const toggleTool = (tool) => update({ tool: sheet.tool === tool ? "move" : tool });
  const entryOf = (button) => (button?.dataset.number ? Number(button.dataset.number) : undefined);

  /** By the name in a button's data-review. Each gets that button, if one was pressed. */
  const commands = {
    role: ({ value }) => showRecording(value),
    band: ({ value }) => update({ band: value }),
    tool: ({ value }) => update({ tool: value }),
    "zoom-in": () => zoom(ZOOM_STEP),
    "zoom-out": () => zoom(1 / ZOOM_STEP),
    "close-up": pointer.toggleCloseUp,
    fit: () => update({ zoom: null, top: 0, centre: currentWindow().centre }),
    relabel: ofBeat("relabel_beat", ({ normal }) => ({ normal: !normal })),
    remove: ofBeat("remove_beat"),
    add() {
      if (sheet.picked === null || tiles.pickedBeat()) return;
      edits.correct("add_beat", { recording: sheet.role, beat_s: sheet.picked });
      update({ picked: null });
    },
    "exclude-span": () => excludeSpan(null),
    "exclude-span-in-lead": () => excludeSpan(ecg.cursor.lead),
    "exclude-lead": () => edits.correct("exclude_lead", { lead: ecg.cursor.lead }),
    reference: () => chooseReference(ecg.cursor.lead),
    "reference-in-all": () => chooseReference(null),
    undo: (button) => edits.turn("undo", entryOf(button)),
    redo: (button) => edits.turn("redo", entryOf(button)),
    visit,
    reviewed: toggleReviewed,
    "show-beat": ({ dataset }) => revealBeat(Number(dataset.time)),
    "show-correction"({ dataset }) {
      if (!(dataset.recording in sheet.result.recordings)) return;
      const time = Number(dataset.time);
      ecg.cursor.set({ lead: dataset.lead });
      edits.goTo(dataset.recording, time, time);
      update({ picked: time, held: null });
    },
    "show-window": ({ dataset }) => edits.goTo(sheet.role, Number(dataset.time)),
  };

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-review]");
    if (!button || !sheet.result) return;
    button.closest("details.menu")?.removeAttribute("open");
    commands[button.dataset.review](button);
  });

  function bind(label, runs, within = ".review") {
    ecg.keys.add({ keys: Object.keys(runs), label, within, run: (key) => sheet.result && runs[key]() });
  }
  const bothWays = (back, on, run) => ({ [back]: () => run(-1), [on]: () => run(1) });

  bind("Previous or next window of the control", bothWays("ArrowLeft", "ArrowRight", stepControl), ".review.control");
  bind("Previous or next doubtful window", bothWays("p", "n", stepQueue));
  bind("Mark the window as reviewed and go on, or unmark it", { r: toggleReviewed });
  bind("Zoom the paper in, out or to all leads", { "+": commands["zoom-in"], "-": commands["zoom-out"], 0: commands.fit });
  bind("Close-up of the picked or the middle beat, and back", { z: pointer.toggleCloseUp });
  bind("Pick the previous or next beat", bothWays(",", ".", stepBeat));
  bind("Take hold of its previous or next mark", bothWays("Shift+m", "m", stepMark));
  bind("Move that mark by 2 ms", bothWays("j", "k", nudgeMark));
  bind("Place it there", { Enter: () => sheet.held && edits.dropMark() });
  bind("Label the picked beat as normal or not", { l: commands.relabel });
  bind("Add a beat at the last click, or remove the picked one", { a: commands.add, Delete: commands.remove });
  bind("Exclude the marked span, or else the window", { x: commands["exclude-span"] });
  bind("Undo or redo", { "Ctrl+z": commands.undo, "Ctrl+Shift+z": commands.redo, "Ctrl+y": commands.redo });
  bind("Calipers, or mark a span", { c: () => toggleTool("calipers"), s: () => toggleTool("span") });
  bind("Raw or filtered", { f: () => update({ band: sheet.band === "raw" ? "filtered" : "raw" }) });
  bind("Study or control", { o: () => showRecording(sheet.role === "study" ? "control" : "study") });
  bind("Let go of the beat, span and calipers", {
    Escape: () => update({ picked: null, held: null, span: null, calipers: null, tool: "move" }),
  });

  Object.assign(ecg.review, { queue: { queued, isAtCursor }, revealBeat });
})();
