// Draws one stretch of a lead on a canvas, from the lowest and highest value of each step.
ecg.previewPlot = (() => {
  const MARGIN = { left: 56, right: 10, top: 4, bottom: 18 };
  const LONGEST_IN_SECONDS = 1200;
  const TIME_STEPS = [0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400];

  function clock(seconds, longest) {
    if (longest <= LONGEST_IN_SECONDS) return `${Number(seconds.toFixed(1))} s`;
    const two = (value) => String(Math.floor(value)).padStart(2, "0");
    const minutes = longest > 3600 ? `${Math.floor(seconds / 3600)}:${two((seconds / 60) % 60)}` : Math.floor(seconds / 60);
    return `${minutes}:${two(seconds % 60)}`;
  }

  /** Wide enough for nearly all values, so that one artefact does not flatten the rest. */
  function valueRange({ low, high }) {
    const sorted = (values) => values.filter((value) => value !== null).sort((a, b) => a - b);
    const [lows, highs] = [sorted(low), sorted(high)];
    const spared = Math.floor(lows.length / 1000);
    const [bottom, top] = lows.length ? [lows[spared], highs.at(-1 - spared)] : [0, 0];
    const pad = 0.1 * (top - bottom) || 0.5;
    return [bottom - pad, top + pad];
  }

  function ticks(from, to, step) {
    const first = Math.ceil(from / step);
    return Array.from({ length: Math.max(Math.floor(to / step) - first + 1, 0) }, (_, k) => (first + k) * step);
  }

  function roundStep(least) {
    const decade = 10 ** Math.floor(Math.log10(least));
    return decade * [1, 2, 5, 10].find((factor) => factor * decade >= least);
  }

  function drawAxes(pen, { x, y, from, to, bottom, top, width, height, duration }) {
    pen.font = `11px ${getComputedStyle(document.body).fontFamily}`;
    pen.fillStyle = ecg.colour("muted");
    pen.strokeStyle = ecg.colour("line");
    pen.beginPath();
    Object.assign(pen, { textAlign: "right", textBaseline: "middle" });
    for (const value of ticks(bottom, top, roundStep((top - bottom) / 4))) {
      pen.moveTo(MARGIN.left, y(value));
      pen.lineTo(width - MARGIN.right, y(value));
      if (y(value) > 18) pen.fillText(Number(value.toPrecision(4)), MARGIN.left - 5, y(value));
    }
    pen.fillText("mV", MARGIN.left - 5, 7);
    Object.assign(pen, { textAlign: "left", textBaseline: "bottom" });
    if (duration > LONGEST_IN_SECONDS) pen.fillText(duration > 3600 ? "h:m:s" : "m:s", 0, height);
    pen.textAlign = "center";
    const step = TIME_STEPS.find((each) => (x(from + each) - x(from)) >= 80) ?? TIME_STEPS.at(-1);
    for (const time of ticks(from, to, step)) {
      pen.moveTo(x(time), MARGIN.top);
      pen.lineTo(x(time), height - MARGIN.bottom);
      if (x(time) < width - 22) pen.fillText(clock(time, duration), x(time), height);
    }
    pen.stroke();
  }

  function drawSignal(pen, { start, step, low, high }, { x, y }, colour) {
    Object.assign(pen, { strokeStyle: ecg.colour(colour), lineJoin: "round" });
    pen.beginPath();
    let last = null;
    low.forEach((lowest, k) => {
      const at = x(start + k * step);
      if (lowest === null) return void (last = null);
      const [near, far] = last !== null && last > (lowest + high[k]) / 2 ? [high[k], lowest] : [lowest, high[k]];
      pen[last === null ? "moveTo" : "lineTo"](at, y(near));
      pen.lineTo(at, y((last = far)));
    });
    pen.stroke();
  }

  function draw(canvas, data, { from, to, duration, colour }) {
    const { clientWidth: width, clientHeight: height } = canvas;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const [bottom, top] = valueRange(data);
    const x = (time) => MARGIN.left + ((time - from) / (to - from)) * (width - MARGIN.left - MARGIN.right);
    const y = (value) => MARGIN.top + ((top - value) / (top - bottom)) * (height - MARGIN.top - MARGIN.bottom);
    drawAxes(pen, { x, y, from, to, bottom, top, width, height, duration });
    pen.beginPath();
    pen.rect(MARGIN.left, 0, width, height - MARGIN.bottom);
    pen.clip();
    drawSignal(pen, data, { x, y }, colour);
  }

  return { draw, MARGIN };
})();
