// The preview of a new case: the whole lead with spans to drag, and a few seconds of it close up.
// Dragging types into the time fields. The server reads those, and answers in data-times.
(() => {
  const CLOSE_UP_S = 6;
  const SHORTEST_DRAG_PX = 5;
  const KEY_STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
  const { element } = ecg;

  class Preview {
    constructor(root) {
      Object.assign(this, JSON.parse(root.dataset.preview), { root, plots: {}, grips: {}, bands: {} });
      this.times = JSON.parse(root.dataset.times);
      this.active = this.spans.find(({ name }) => name === "control") ?? this.spans[0];
      this.build();
      this.showLead();
      this.place();
      new MutationObserver(() => this.takeTyped()).observe(root, { attributeFilter: ["data-times"] });
      new ResizeObserver(() => this.draw()).observe(root);
      ecg.on("theme", root, () => this.draw());
    }

    build() {
      const options = this.leads.map((lead, row) => new Option(lead, row, false, lead === "II"));
      this.lead = element("select", { onchange: () => this.showLead() }, ...options);
      this.tools = this.spans.map((span) =>
        element("button", { type: "button", className: `button ${span.name}`, onclick: () => this.use(span) }, span.label),
      );
      this.window = element("div", { className: "preview-window" });
      this.track = element("div", { className: "preview-track", onpointerdown: (event) => this.press(event) });
      const { left, right, top, bottom } = ecg.previewPlot.MARGIN;
      this.track.style.inset = `${top}px ${right}px ${bottom}px ${left}px`;
      this.track.append(...this.spans.flatMap((span) => this.spanParts(span)), this.window, ...this.contrastMarks());
      this.whole = element("canvas", { role: "img", ariaLabel: "The whole recording" });
      this.closeUp = element("canvas", { role: "img", ariaLabel: "A few seconds of the recording, close up" });
      this.root.append(
        element(
          "div",
          { className: "row" },
          element("label", { className: "row" }, element("span", { className: "field-label" }, "Lead"), this.lead),
          element("span", { className: "field-label preview-prompt" }, "Click to look closer. Drag to set:"),
          ...this.tools,
        ),
        element("div", { className: "preview-whole" }, this.whole, this.track),
        this.closeUp,
      );
      this.use(this.active);
    }

    spanParts({ name, ends }) {
      this.bands[name] = element("div", { className: `preview-band ${name}` });
      for (const end of ends) {
        this.grips[end] = element("div", {
          className: `preview-grip ${name}`,
          role: "slider",
          tabIndex: 0,
          ariaLabel: `${this.labels[end]} on the preview`,
          ariaValueMin: 0,
          ariaValueMax: this.duration,
          onkeydown: (event) => this.nudge(end, event),
        });
        this.grips[end].dataset.end = end;
      }
      return [this.bands[name], ...ends.map((end) => this.grips[end])];
    }

    contrastMarks() {
      return this.contrast.map((time) => {
        const mark = element("div", { className: "preview-contrast" });
        mark.dataset.tip = `Contrast injection at ${time.toFixed(0)} s`;
        mark.style.left = this.percent(time);
        return mark;
      });
    }

    use(span) {
      this.active = span;
      this.tools.forEach((tool, k) => (tool.ariaPressed = this.spans[k] === span));
    }

    percent = (time) => `${(100 * Math.min(time, this.duration)) / this.duration}%`;

    /** To the second, or to a tenth in a short recording: a pixel is no finer. */
    rounded(time) {
      const scale = this.duration < 60 ? 10 : 1;
      return Math.max(0, Math.min(Math.round(time * scale), Math.floor(this.duration * scale)) / scale);
    }

    timeAt({ clientX }) {
      const box = this.track.getBoundingClientRect();
      return ((clientX - box.left) / box.width) * this.duration;
    }

    takeTyped() {
      if (this.isDragging) return;
      const before = this.times;
      this.times = JSON.parse(this.root.dataset.times);
      this.place();
      const typed = Object.entries(this.times).find(([end, time]) => time !== null && time !== before[end]);
      if (typed) this.lookAt(typed[1]);
    }

    place() {
      for (const { name, ends } of this.spans) {
        const [from, to] = ends.map((end) => this.times[end] ?? null);
        const isSet = from !== null || (to !== null && name !== "occlusion");
        const shown = [from ?? 0, to ?? this.duration];
        this.bands[name].hidden = !isSet;
        this.bands[name].style.left = this.percent(shown[0]);
        this.bands[name].style.right = `calc(100% - ${this.percent(shown[1])})`;
        ends.forEach((end, k) => {
          Object.assign(this.grips[end], { hidden: !isSet, ariaValueNow: shown[k], ariaValueText: `${shown[k]} s` });
          this.grips[end].style.left = this.percent(shown[k]);
        });
      }
    }

    /** One end of a span, kept on its side of the other. */
    move(end, time) {
      const { ends } = this.spans.find((span) => span.ends.includes(end));
      const [from, to] = ends.map((name) => Number(this.grips[name].ariaValueNow));
      this.times[end] = this.rounded(end === ends[0] ? Math.min(time, to - 1) : Math.max(time, from + 1));
      this.place();
    }

    type(ends) {
      for (const name of ends) dash_clientside.set_props({ cases: "time", name }, { value: String(this.times[name]) });
    }

    nudge(end, event) {
      if (!(event.key in KEY_STEPS)) return;
      event.preventDefault();
      this.move(end, Number(this.grips[end].ariaValueNow) + KEY_STEPS[event.key] * (event.shiftKey ? 10 : 1));
      this.type([end]);
      this.lookAt(this.times[end]);
    }

    press(down) {
      if (down.button) return;
      const { track } = this;
      const grip = down.target.dataset.end;
      const anchor = this.timeAt(down);
      track.setPointerCapture(down.pointerId);
      track.onpointermove = (event) => {
        this.isDragging ||= Math.abs(event.clientX - down.clientX) >= SHORTEST_DRAG_PX;
        if (!this.isDragging) return;
        if (grip) return this.move(grip, this.timeAt(event));
        const pair = [anchor, this.timeAt(event)].map((time) => this.rounded(time)).sort((a, b) => a - b);
        this.active.ends.forEach((end, k) => (this.times[end] = pair[k]));
        this.place();
      };
      track.onlostpointercapture = () => {
        track.onpointermove = null;
        const moved = grip ? [grip] : this.active.ends;
        if (this.isDragging) this.type(moved);
        this.lookAt(this.isDragging ? this.times[moved[0]] : anchor);
        this.isDragging = false;
      };
    }

    showLead() {
      this.load("whole", 0, this.duration);
      this.lookAt(this.centre ?? this.times.inflation ?? 0);
    }

    lookAt(time) {
      this.centre = time;
      const from = Math.max(0, Math.min(time - CLOSE_UP_S / 2, this.duration - CLOSE_UP_S));
      const to = Math.min(from + CLOSE_UP_S, this.duration);
      Object.assign(this.window.style, { left: this.percent(from), width: this.percent(to - from) });
      this.load("closeUp", from, to);
    }

    async load(name, from, to) {
      const plot = (this.plots[name] = { from, to });
      const query = new URLSearchParams({ lead: this.lead.value, start: from, end: to });
      try {
        plot.data = await (await ecg.request(`${this.url}?${query}`)).json();
        this.draw();
      } catch (error) {
        if (this.root.isConnected) ecg.notify(error.message, { error: true });
      }
    }

    draw() {
      for (const [name, { data, from, to }] of Object.entries(this.plots)) {
        if (!data || !this.root.isConnected) continue;
        const colour = name === "whole" ? "reference" : "ink";
        ecg.previewPlot.draw(this[name], data, { from, to, duration: this.duration, colour });
        this[name].dataset.drawn = `${this.leads[this.lead.value]} ${from}-${to}`;
      }
    }
  }

  ecg.watch("[data-preview]", (root) => new Preview(root));
})();
