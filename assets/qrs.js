// Turns the QRS loops in space. They are projected here onto a flat figure, so no WebGL is needed.
(() => {
  const START = { turn: -45, tilt: 30 };
  const STEP_DEGREES = 15;
  const DEGREES_PER_PIXEL = 0.6;
  const STEPS = { left: [-1, 0], right: [1, 0], up: [0, -1], down: [0, 1] };
  let angles = START;

  /** Right, up and away become across and up, after a turn about the upright axis and a tilt toward the viewer. */
  function flatten([right, up, away]) {
    const [turn, tilt] = [angles.turn, angles.tilt].map((degrees) => (degrees * Math.PI) / 180);
    const depth = (i) => away[i] * Math.cos(turn) + right[i] * Math.sin(turn);
    return {
      x: right.map((value, i) => value * Math.cos(turn) - away[i] * Math.sin(turn)),
      y: up.map((value, i) => value * Math.cos(tilt) + depth(i) * Math.sin(tilt)),
    };
  }

  function project(scene) {
    if (!scene) return window.dash_clientside.no_update;
    return { ...structuredClone(scene), data: scene.data.map((trace) => ({ ...trace, ...flatten(trace.meta.xyz) })) };
  }

  function turnBy(turn, tilt) {
    angles = { turn: angles.turn + turn, tilt: Math.min(Math.max(angles.tilt + tilt, -90), 90) };
    window.dash_clientside.set_props("qrs-angles", { data: angles });
  }

  function dragToTurn(area, down) {
    if (down.button !== 0) return;
    let last = down;
    const released = new AbortController();
    const listen = (type, listener) => area.addEventListener(type, listener, { signal: released.signal });
    area.setPointerCapture(down.pointerId);
    listen("pointermove", (event) => {
      turnBy((event.clientX - last.clientX) * DEGREES_PER_PIXEL, (event.clientY - last.clientY) * DEGREES_PER_PIXEL);
      last = event;
    });
    listen("lostpointercapture", () => released.abort());
  }

  ecg.watch(".qrs-space .graph", (area) => area.addEventListener("pointerdown", (event) => dragToTurn(area, event)));
  ecg.actions["qrs-turn"] = ({ dataset }) => turnBy(...STEPS[dataset.turn].map((sign) => sign * STEP_DEGREES));
  window.dash_clientside = { ...window.dash_clientside, qrs: { project } };
})();
