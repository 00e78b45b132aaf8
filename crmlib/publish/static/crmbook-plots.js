// Draws each figure from the JSON beside it, in the colours of the page's light or dark theme.
(() => {
  const CLEAR = "rgba(0,0,0,0)";
  const GRID = "rgba(138,147,155,0.22)";
  const CONFIG = {
    displaylogo: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
    showSendToCloud: false,
    toImageButtonOptions: { scale: 3 },
  };

  // Changing only the template leaves alone every colour that a figure chose for itself.
  function themed(template = {}) {
    const dark = document.documentElement.dataset.theme === "dark";
    const own = template.layout ?? {};
    // Axes tied to one scale would otherwise widen their ranges at every resize.
    const constrain = "domain";
    const axis = (name) => ({ ...own[name], constrain, gridcolor: GRID, zerolinecolor: GRID });
    const layout = {
      ...own,
      paper_bgcolor: CLEAR,
      plot_bgcolor: CLEAR,
      font: { ...own.font, color: dark ? "#ced6dd" : "#222832" },
      modebar: { orientation: "v", bgcolor: CLEAR, color: "#8a939b", activecolor: "#0072b2" },
      xaxis: axis("xaxis"),
      yaxis: axis("yaxis"),
    };
    return { ...template, layout };
  }

  // Left to itself plotly labels every digit of a short logarithmic axis, and the labels collide.
  function sparserTicks(plot) {
    const changes = {};
    for (const [name, axis] of Object.entries(plot._fullLayout)) {
      if (!/^[xy]axis\d*$/.test(name) || axis.type !== "log" || axis.tickmode !== "auto") continue;
      const decades = Math.abs(axis.range[1] - axis.range[0]);
      if (String(axis.dtick).startsWith("D")) changes[`${name}.dtick`] = decades > 2.5 ? 1 : "D2";
    }
    return changes;
  }

  async function draw(plot) {
    const figure = JSON.parse(plot.parentElement.nextElementSibling.textContent);
    const { width, ...layout } = figure.layout ?? {};
    const template = layout.template;
    // On a touch screen, a drag should scroll the page.
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
    await Plotly.newPlot(plot, {
      data: figure.data,
      layout: { ...layout, template: themed(template), height: parseInt(plot.style.height) },
      frames: figure.frames,
      config: CONFIG,
    });
    const ticks = sparserTicks(plot);
    if (Object.keys(ticks).length) await Plotly.relayout(plot, ticks);
    new ResizeObserver(() => {
      const width = plot.clientWidth;
      if (width && width !== plot._fullLayout.width) Plotly.relayout(plot, { width });
    }).observe(plot);
    new MutationObserver(() => Plotly.relayout(plot, { template: themed(template) })).observe(
      document.documentElement,
      { attributeFilter: ["data-theme"] },
    );
  }

  document.querySelectorAll(".crm-plot").forEach(draw);
})();
