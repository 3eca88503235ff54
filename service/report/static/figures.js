// Draws every figure of a report, one after another, so that the page stays responsive.
"use strict";

const windkeepPlots = (() => {
  const grid = { gridcolor: "#e8edf1", linecolor: "#c5ced6", zerolinecolor: "#c5ced6" };
  const axis = { ...grid, automargin: true, title: { standoff: 8 } };
  const template = {
    layout: {
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1b2733" },
      colorway: ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#7A8591"],
      margin: { l: 44, r: 16, t: 28, b: 36 },
      legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
      xaxis: axis,
      yaxis: axis,
      polar: { angularaxis: { ...grid, direction: "clockwise", rotation: 90 }, radialaxis: grid },
    },
  };
  const config = {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  };

  function draw(element, data, layout, options = {}) {
    return Plotly.react(element, data, { template, ...layout }, { ...config, ...options });
  }

  async function drawAll() {
    const plots = document.querySelectorAll(".plot[data-height]");
    for (const plot of plots) plot.style.height = `${plot.dataset.height}px`;
    for (const plot of plots) {
      const figure = JSON.parse(plot.nextElementSibling.textContent);
      await draw(plot, figure.data, figure.layout);
      await new Promise((resolve) => setTimeout(resolve));
    }
    document.documentElement.dataset.figures = "drawn";
  }

  drawAll();
  return { draw };
})();
