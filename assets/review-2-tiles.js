// Signals and marks, fetched in tiles of time and kept, so that panning seldom waits for the server.
ecg.review.tiles = (() => {
  const { sheet, recording, update } = ecg.review;
  const FINE = { span_s: 10, points: 10000 };
  const COARSE = { span_s: 60, points: 4000 };
  const LONGEST_FINE_VIEW_S = 30;
  const MOST_TILES = 80;
  const MOST_REQUESTS = 2;
  const RETRY_MS = 3000;
  const SAME_BEAT_S = 0.002;
  const LEVEL_SAMPLES = 400;
  const tiles = new Map();
  const requested = new Set();
  // An older tile stays on the paper until its successor is there.
  let edition = 0;
  let pausedUntil = 0;

  function addresses(level, from, to) {
    const found = [];
    const first = Math.floor(Math.max(from, 0) / level.span_s) * level.span_s;
    for (let start_s = first; start_s < Math.min(to, recording().duration_s); start_s += level.span_s) {
      const which = { case: sheet.result.case, recording: sheet.role, band: sheet.band };
      const part = { start_s, end_s: start_s + level.span_s, points: level.points };
      found.push(ecg.url("/api/review/paper", { ...which, ...part }));
    }
    return found;
  }

  function unpack({ leads, samples, beats, ...timing }) {
    const text = atob(samples);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
    const mv = new Float32Array(bytes.buffer);
    const count = mv.length / leads.length;
    const signals = new Map(leads.map((lead, row) => [lead, mv.subarray(row * count, (row + 1) * count)]));
    return { ...timing, signals, beats: new Map(leads.map((lead) => [lead, beats.filter((b) => b.lead === lead)])) };
  }

  function pause() {
    pausedUntil = performance.now() + RETRY_MS;
    setTimeout(update, RETRY_MS + 1);
  }

  async function load(address) {
    const askedIn = edition;
    requested.add(address);
    try {
      const response = await ecg.request(address);
      // No content: the result is being computed again.
      if (response.status === 204) {
        if (askedIn === edition) pause();
      } else {
        const tile = { ...unpack(await response.json()), edition: askedIn };
        tiles.delete(address);
        tiles.set(address, tile);
        if (tiles.size > MOST_TILES) tiles.delete(tiles.keys().next().value);
      }
    } catch (error) {
      ecg.notify(error.message, { error: true });
      pause();
    }
    requested.delete(address);
    update();
  }

  const isCurrent = (address) => tiles.get(address)?.edition === edition;
  const levelFor = (from, to) => (to - from > LONGEST_FINE_VIEW_S ? COARSE : FINE);

  /** Asks for what is in view, then for its neighbours. Returns whether all in view is there. */
  function fetchFor(from, to) {
    const level = levelFor(from, to);
    const inView = addresses(level, from - 1, to + 1);
    const wanted = new Set([...inView, ...addresses(level, from - level.span_s, to + level.span_s)]);
    for (const address of wanted) {
      // Few at a time: a fast drag then skips the tiles that it only passes over.
      if (requested.size >= MOST_REQUESTS || performance.now() < pausedUntil) break;
      if (!isCurrent(address) && !requested.has(address)) load(address);
    }
    return inView.every(isCurrent);
  }

  /** The tiles that are there, in order; from the other level of detail if that covers more. */
  function between(from, to) {
    const own = levelFor(from, to);
    const [best, other] = [own, own === FINE ? COARSE : FINE].map((level) => {
      const all = addresses(level, from - 1, to + 1);
      const there = all.filter((address) => tiles.has(address)).map((address) => tiles.get(address));
      return { there, share: there.length / all.length };
    });
    return other.share > best.share ? other.there : best.there;
  }

  /** One lead's rows of the beat table. */
  const beatsIn = (shown, lead) => shown.flatMap(({ beats }) => beats.get(lead) ?? []);

  /** One lead's value at a time, in mV; NaN if it is not there. */
  function valueAt(shown, lead, time) {
    const tile = shown.findLast(({ start_s }) => start_s <= time);
    return tile?.signals.get(lead)?.[Math.round((time - tile.start_s) / tile.step_s)] ?? NaN;
  }

  /** From a lead's mV to its height on the paper. A raw lead is drawn around its mean, and aVR upside down. */
  function heightOf(shown, lead, from, to) {
    let [sum, count] = [0, 0];
    const step = (to - from) / LEVEL_SAMPLES;
    for (let i = Math.ceil(from / step); sheet.band === "raw" && i * step < to; i++) {
      const mv = valueAt(shown, lead, i * step);
      if (Number.isFinite(mv)) [sum, count] = [sum + mv, count + 1];
    }
    const [level, sign] = [count ? sum / count : 0, lead === "aVR" ? -1 : 1];
    return (mv) => sign * (mv - level);
  }

  const beatsNear = (time) => beatsIn(between(time - 5, time + 5), ecg.cursor.lead);

  function pickedBeat() {
    if (sheet.picked === null) return undefined;
    return beatsNear(sheet.picked).find(({ time_s }) => Math.abs(time_s - sheet.picked) < SAME_BEAT_S);
  }

  function outdate() {
    edition += 1;
    pausedUntil = 0;
  }

  return { fetchFor, between, beatsIn, valueAt, heightOf, beatsNear, pickedBeat, outdate };
})();
