// The ECG around the cursor, fetched in pieces that are kept, so that scrubbing seldom waits for the server.
ecg.signalAround = (() => {
  const PIECE_S = 300;
  const MOST_PIECES = 30;
  const RETRY_MS = 5000;
  const pieces = new Map();
  let isFetching = false;
  const waiting = new Set();

  async function fetchPiece(address) {
    isFetching = true;
    try {
      // Times from the start of the piece, then as many values in mV.
      const numbers = new Float32Array(await (await ecg.request(address)).arrayBuffer());
      pieces.set(address, { times: numbers.subarray(0, numbers.length / 2), mv: numbers.subarray(numbers.length / 2) });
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

  /** Points against seconds from `time`. If some are still to come, `redraw` is called when they have. */
  return ({ url, span_s }, time, redraw) => {
    const [from, to] = [Math.max(time - span_s / 2, 0), Math.min(time + span_s / 2, ecg.cursor.info.duration_s)];
    const [x, y] = [[], []];
    for (let start = Math.floor(from / PIECE_S) * PIECE_S; start < to; start += PIECE_S) {
      const address = `${url}&start_s=${start}&end_s=${start + PIECE_S}`;
      const piece = pieces.get(address);
      if (!piece) {
        // One request at a time: a fast drag then skips the pieces that it only passes over.
        waiting.add(redraw);
        if (!isFetching) fetchPiece(address);
        continue;
      }
      const last = Math.min(ecg.cursor.nearest(piece.times, to - start), piece.times.length - 1);
      for (let i = ecg.cursor.nearest(piece.times, from - start); i <= last; i++) {
        x.push(start + piece.times[i] - time);
        y.push(piece.mv[i]);
      }
    }
    return { x, y };
  };
})();
