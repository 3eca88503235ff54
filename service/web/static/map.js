// The map of stations. A click on one opens its page.

const map = document.getElementById("map");
const { data, layout } = JSON.parse(map.nextElementSibling.textContent);

await windkeepPlots.draw(map, data, layout, { modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d"]], displayModeBar: true });
map.on("plotly_click", ({ points: [point] }) => (location.href = point.customdata));
map.on("plotly_hover", () => (map.querySelector(".nsewdrag").style.cursor = "pointer"));
map.on("plotly_unhover", () => (map.querySelector(".nsewdrag").style.cursor = ""));
map.dataset.drawn = "";
