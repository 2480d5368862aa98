// Sends corrections to the log, in order, and moves the review from window to window.
ecg.review.edits = (() => {
  const { sheet, tiles, recording, currentWindow, update } = ecg.review;
  const TELL_AFTER_MS = 120;
  const DETAIL_AFTER_MS = { inSight: 50, outOfSight: 500 };
  let sending = Promise.resolve();
  let telling = null;
  let told = null;
  let detailing = null;

  const tell = (store, data) => dash_clientside.set_props(store, { data });

  /** Each waits for the one before. `body` is called when its turn comes, and may decline with null. */
  function post(path, body, then) {
    const { root, result } = sheet;
    sending = sending.then(async () => {
      const values = body();
      if (!values) return;
      try {
        const options = { method: "POST", headers: { "Content-Type": "application/json" } };
        const sent = JSON.stringify({ case: result.case, ...values });
        const answer = await (await ecg.request(ecg.url(path), { ...options, body: sent })).json();
        if (root.isConnected) then(answer);
      } catch (error) {
        ecg.notify(error.message, { error: true });
        tiles.outdate();
        update({ occlusion: null });
      }
    });
  }

  /** What undo and redo act on. Answers can overtake each other, and the log only grows. */
  function learnHistory(known) {
    if (known.entries >= sheet.history.entries) update({ history: known });
  }

  function logged(known) {
    learnHistory(known);
    tell("review-edited", { entries: known.entries });
  }

  function correct(kind, values) {
    post("/api/review/log", () => ({ action: "correct", correction: { kind, ...values } }), logged);
  }

  /** Undoes or redoes the entry `number` or, without one, the next in line. */
  function turn(action, number) {
    update({ occlusion: null });
    const body = () => {
      const entry = number ?? sheet.history[action];
      return entry && { action, number: entry };
    };
    post("/api/review/log", body, (known) => {
      // A mark that was dropped and undone at once lies moved on a paper whose result stays the same.
      tiles.outdate();
      logged(known);
    });
  }

  /** The span in which like beats move with a mark; null for one beat, undefined if none is marked. */
  function scopeSpan() {
    const { start, end } = currentWindow();
    return { beat: null, window: [start, end], span: sheet.span ?? undefined, all: [0, recording().duration_s] }[sheet.scope];
  }

  function dropMark() {
    const [beat, { name, time }, span_s] = [tiles.pickedBeat(), sheet.held, scopeSpan()];
    update({ held: null });
    if (!beat || time === beat[`${name}_s`]) return;
    if (span_s === undefined) {
      ecg.notify("No span is marked. Shift-drag on the paper first, or move another set of beats.", { error: true });
      return;
    }
    // It stays where it was dropped while the new result is on its way.
    const from_s = beat[`${name}_s`];
    beat[`${name}_s`] = time;
    const which = { recording: sheet.role, lead: ecg.cursor.lead, beat_s: beat.time_s };
    correct("move_mark", { ...which, mark: name, to_s: time, span_s, from_s });
  }

  /** Lets the server know the window at the cursor, once the cursor rests. */
  function tellPlace() {
    clearTimeout(telling);
    telling = setTimeout(() => {
      if (!sheet.result || !sheet.root.isConnected) return;
      const place = { recording: sheet.role, time_s: currentWindow().centre };
      if (told?.root === sheet.root && JSON.stringify(told.place) === JSON.stringify(place)) return;
      told = { root: sheet.root, place };
      tell("review-place", place);
      tellDetail();
    }, TELL_AFTER_MS);
  }

  /** The figures below the paper are slow to draw, so they wait for what lies above, longer if out of sight. */
  function tellDetail() {
    const isInSight = sheet.root.querySelector(".review-figures").getBoundingClientRect().top < innerHeight;
    const send = () => {
      if (told?.root !== sheet.root || !sheet.root.isConnected) return;
      tell("review-detail", { ...told.place, at: Date.now() });
    };
    clearTimeout(detailing);
    sheet.root.classList.add("detail-due");
    detailing = setTimeout(send, DETAIL_AFTER_MS[isInSight ? "inSight" : "outOfSight"]);
  }

  /** Puts the cursor on the window nearest to `time`. The paper goes to `centre`. */
  function goTo(role, time, centre) {
    if (role !== sheet.role) update({ role, picked: null, held: null, span: null, calipers: null });
    const { time_s } = recording();
    const snapped = time_s.length ? time_s[ecg.cursor.nearest(time_s, time)] : time;
    if (role === "study") ecg.cursor.set({ time: snapped });
    else sheet.controlTime = snapped;
    update({ centre: centre ?? snapped });
    tellPlace();
  }

  /** The cursor stays on its window for as long as the user looks at some part of it. */
  function keepCursorNear(time) {
    const { start, end } = currentWindow();
    if (time < start || time > end) goTo(sheet.role, time, sheet.centre);
  }

  function setReviewed(place, is_reviewed) {
    const body = { ...place, lead: ecg.cursor.lead, is_reviewed };
    post("/api/review/reviewed", () => body, () => {
      ecg.review.lists.refresh();
      tell("review-marked", { at: Date.now() });
    });
  }

  return { correct, turn, learnHistory, dropMark, tellPlace, tellDetail, goTo, keepCursorNear, setReviewed };
})();
