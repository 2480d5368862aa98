// The ECG around the cursor, fetched in pieces that are kept, so that scrubbing seldom waits for the server.
ecg.signals = (() => {
  const PIECE_S = 300;
  const MOST_PIECES = 30;
  const RETRY_MS = 5000;
  const pieces = new Map();
  let isFetching = false;
  const waiting = new Set();

  async function fetchPiece(address) {
    isFetching = true;
    try {
      pieces.set(address, new Float32Array(await (await ecg.request(address)).arrayBuffer()));
      if (pieces.size > MOST_PIECES) pieces.delete(pieces.keys().next().value);
    } catch (error) {
      ecg.notify(error.message, { error: true });
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
    isFetching = false;
    const redraws = [...waiting];
    waiting.clear();
    for (const redraw of redraws) redraw();
  }

  const pieceStart = (time) => Math.floor(time / PIECE_S) * PIECE_S;

  /** The numbers of one piece. If they are still to come, `redraw` is called when they have. */
  function pieceAt(url, start, redraw) {
    const address = `${url}&start_s=${start}&end_s=${start + PIECE_S}`;
    if (pieces.has(address)) return pieces.get(address);
    // One request at a time: a fast drag then skips the pieces that it only passes over.
    waiting.add(redraw);
    if (!isFetching) fetchPiece(address);
    return [];
  }

  /** Points against seconds from `time`. A piece holds times from its start, then as many values in mV. */
  function around({ url, span_s }, time, redraw) {
    const [from, to] = [Math.max(time - span_s / 2, 0), Math.min(time + span_s / 2, ecg.cursor.info.duration_s)];
    const [x, y] = [[], []];
    for (let start = pieceStart(from); start < to; start += PIECE_S) {
      const piece = pieceAt(url, start, redraw);
      if (!piece.length) continue;
      const times = piece.subarray(0, piece.length / 2);
      const last = ecg.cursor.nearest(times, to - start);
      for (let i = ecg.cursor.nearest(times, from - start); i <= last; i++) {
        x.push(start + times[i] - time);
        y.push(piece[times.length + i]);
      }
    }
    return { x, y };
  }

  /** The `length` values of the window at `centre`. A piece holds rows of a time from its start and values. */
  function rowAt(url, centre, length, redraw) {
    const start = pieceStart(centre);
    const piece = pieceAt(url, start, redraw);
    for (let first = 0; first < piece.length; first += length + 1) {
      if (Math.abs(start + piece[first] - centre) < 0.002) return piece.subarray(first + 1, first + 1 + length);
    }
    return [];
  }

  return { around, rowAt };
})();
