// The one cursor {case, lead, time}, its controls in the case bar, and play.
ecg.cursor = (() => {
  const SETTLE_MS = 150;
  const PLAY_STEP_MS = 250;
  const LONGEST_PLAY_STEPS = 480;
  const cursor = { case: null, lead: null, time: null, info: null, set, step, snap, nearest, play, refresh };
  let controls = null;
  let revision = 0;
  let settling = null;
  let playing = null;

  const isShown = () => Boolean(controls?.isConnected);
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

  /** Index of the value nearest to `target` in a rising array; the earlier one on a tie. */
  function nearest(values, target) {
    let [low, high] = [0, values.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (target > (values[middle] + values[middle + 1]) / 2) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The centre of the window nearest to a time. */
  function snap(time) {
    return cursor.info.steps_s[nearest(cursor.info.steps_s, time)];
  }

  /** Moves the cursor. Time is in seconds from the start of the study. */
  function set({ lead = cursor.lead, time = cursor.time }) {
    if (!isShown()) return;
    const changed = {
      lead: lead !== cursor.lead && cursor.info.leads.includes(lead),
      time: clamp(time, 0, cursor.info.duration_s) !== cursor.time,
    };
    if (changed.lead) {
      cursor.lead = lead;
      tellView();
    }
    cursor.time = clamp(time, 0, cursor.info.duration_s);
    if (changed.lead || changed.time) announce(changed);
  }

  function step(count) {
    const steps = cursor.info.steps_s;
    set({ time: steps[clamp(nearest(steps, cursor.time) + count, 0, steps.length - 1)] });
  }

  function stepLead(count) {
    const { leads } = cursor.info;
    set({ lead: leads[clamp(leads.indexOf(cursor.lead) + count, 0, leads.length - 1)] });
  }

  function tellView() {
    dash_clientside.set_props("shell-view", { data: { case: cursor.case, lead: cursor.lead, revision } });
  }

  /** The case has a new result. */
  function refresh() {
    revision += 1;
    if (isShown()) tellView();
  }

  function announce(changed) {
    drawControls();
    document.dispatchEvent(new CustomEvent("ecg:cursor", { detail: changed }));
    // Dash and the address bar are too slow to tell of every step.
    settling ??= setTimeout(settle, SETTLE_MS);
  }

  let toldTime = null;
  function settle() {
    settling = null;
    if (!isShown()) return;
    if (toldTime !== cursor.time) dash_clientside.set_props("shell-time", { data: cursor.time });
    toldTime = cursor.time;
    document.dispatchEvent(new Event("ecg:settled"));
  }

  function clock(seconds) {
    const whole = Math.round(Math.abs(seconds));
    const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
    const two = (value) => String(value).padStart(2, "0");
    return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
  }

  function describeTime() {
    const { inflation_s, deflation_s } = cursor.info;
    const since = cursor.time - (inflation_s ?? 0);
    if (inflation_s === null) return `${clock(since)} from the start`;
    if (since < 0) return `${clock(since)} before inflation`;
    if (deflation_s !== null && cursor.time > deflation_s) return `${clock(cursor.time - deflation_s)} after deflation`;
    return `${clock(since)} into occlusion`;
  }

  function drawControls() {
    const slider = controls.querySelector(".cursor-slider");
    const { duration_s, inflation_s, deflation_s } = cursor.info;
    const percent = (time) => `${(100 * time) / duration_s}%`;
    slider.style.setProperty("--at", percent(cursor.time));
    slider.style.setProperty("--from", percent(inflation_s ?? duration_s));
    slider.style.setProperty("--to", percent(deflation_s ?? duration_s));
    Object.assign(slider, { ariaValueMax: duration_s, ariaValueNow: cursor.time, ariaValueText: describeTime() });
    controls.querySelector(".cursor-lead").value = cursor.lead;
    ecg.setText(controls.querySelector(".cursor-time"), describeTime());
  }

  /** Plays to the end of the recording, or to the time `until`. */
  function play(shouldPlay = playing === null, until = Infinity) {
    clearInterval(playing);
    playing = null;
    controls.classList.toggle("playing", shouldPlay);
    if (!shouldPlay) return;
    const steps = cursor.info.steps_s;
    if (cursor.time >= steps.at(-1)) set({ time: steps[0] });
    const last = nearest(steps, until);
    const stride = Math.max(Math.ceil((last - nearest(steps, cursor.time)) / LONGEST_PLAY_STEPS), 1);
    playing = setInterval(() => {
      if (isShown()) step(stride);
      if (!isShown() || cursor.time >= steps[last]) play(false);
    }, PLAY_STEP_MS);
  }

  function connectControls() {
    const select = controls.querySelector(".cursor-lead");
    select.addEventListener("change", () => set({ lead: select.value }));
    const slider = controls.querySelector(".cursor-slider");
    const drag = ({ clientX, pointerId }) => {
      if (!slider.hasPointerCapture(pointerId)) return;
      const { left, width } = slider.getBoundingClientRect();
      set({ time: snap(((clientX - left) / width) * cursor.info.duration_s) });
    };
    slider.addEventListener("pointermove", drag);
    slider.addEventListener("pointerdown", (event) => {
      slider.setPointerCapture(event.pointerId);
      drag(event);
    });
  }

  /** Takes in the state that comes with a new screen, or with a new result on the same screen. */
  function readState(holder) {
    const info = (cursor.info = JSON.parse(holder.dataset.caseState));
    const isNewScreen = holder.closest(".cursor-controls") !== controls;
    if (isNewScreen) {
      controls = holder.closest(".cursor-controls");
      Object.assign(cursor, { case: info.case, lead: info.lead, time: info.time_s });
      toldTime = info.time_s;
      play(false);
      connectControls();
    }
    const select = controls.querySelector(".cursor-lead");
    if ([...select.options].map(({ value }) => value).join() !== info.leads.join()) {
      select.replaceChildren(...info.leads.map((lead) => new Option(lead, lead)));
    }
    if (!info.leads.includes(cursor.lead)) set({ lead: info.leads[0] });
    announce({ lead: isNewScreen, time: isNewScreen });
  }

  ecg.watch("[data-case-state]", (holder) => {
    readState(holder);
    new MutationObserver(() => readState(holder)).observe(holder, { attributeFilter: ["data-case-state"] });
  });
  ecg.actions.play = () => play();
  ecg.actions.goTo = ({ dataset }) => set({ lead: dataset.lead, time: snap(Number(dataset.time)) });

  const bind = (keys, label, run) => ecg.keys.add({ keys, label, within: ".cursor-controls", run });
  const direction = (key) => (/Left|Up/.test(key) ? -1 : 1);
  bind(["ArrowLeft", "ArrowRight"], "Previous or next window", (key) => step(direction(key)));
  bind(["Shift+ArrowLeft", "Shift+ArrowRight"], "Ten windows back or on", (key) => step(10 * direction(key)));
  bind(["ArrowUp", "ArrowDown"], "Previous or next lead", (key) => stepLead(direction(key)));
  bind(["Home", "End"], "First or last window", (key) => step(key === "Home" ? -Infinity : Infinity));
  bind(["[", "]"], "Go to inflation or deflation", (key) => {
    const { inflation_s, deflation_s, duration_s } = cursor.info;
    set({ time: snap(key === "[" ? (inflation_s ?? 0) : (deflation_s ?? duration_s)) });
  });
  bind([" "], "Play or pause", () => play());
  return cursor;
})();
