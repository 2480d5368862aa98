// Mends Dash's own components: their markup for screen readers and keyboards, and needless redraws.
(() => {
  // Dash wraps native checkboxes and radio buttons in listbox roles, which hide them from a screen reader.
  const LIST = ".dash-options-list:not(.dash-dropdown-options)";
  ecg.watch(LIST, (list) => {
    list.removeAttribute("role");
    const unselect = (changes) => changes.forEach(({ target }) => target.removeAttribute("aria-selected"));
    new MutationObserver(unselect).observe(list, { subtree: true, attributeFilter: ["aria-selected"] });
  });
  ecg.watch(`${LIST} .dash-options-list-option`, (option) => {
    option.removeAttribute("role");
    option.removeAttribute("aria-selected");
  });

  // A dropdown takes the focus in an input that claims to be hidden. Its button can take it instead.
  ecg.watch(".dash-dropdown-focus-target", (input) => {
    input.hidden = true;
    const label = input.closest("label")?.querySelector(".field-label")?.textContent;
    Object.assign(input.nextElementSibling, { tabIndex: 0, ariaDescription: label ?? null });
  });
  // In an open dropdown the focus goes to an input inside each option. That input becomes the option.
  ecg.watch(".dash-dropdown-option", (label) => {
    const input = label.querySelector("input");
    const handOver = () => {
      if (label.ariaSelected !== null) [input.ariaSelected, label.ariaSelected] = [label.ariaSelected, null];
    };
    [input.role, label.role] = ["option", null];
    handOver();
    new MutationObserver(handOver).observe(label, { attributeFilter: ["aria-selected"] });
  });
  ecg.watch(".dash-dropdown-content, .dash-dropdown-options", (part) => (part.ariaLabel = "Choices"));

  // A graph asks twice for a resize as it appears, and plotly redraws it even if its size is unchanged.
  let resize = null;
  ecg.watch(".js-plotly-plot", () => {
    if (resize) return;
    resize = Plotly.Plots.resize;
    Plotly.Plots.resize = async (plot) => {
      const { width, height } = plot._fullLayout ?? {};
      const fits = Math.abs(width - plot.clientWidth) < 1 && Math.abs(height - plot.clientHeight) < 1;
      return fits ? plot : resize(plot);
    };
  });
})();
