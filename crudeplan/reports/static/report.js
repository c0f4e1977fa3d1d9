"use strict";

const AXIS = {
  automargin: true,
  fixedrange: true,
  gridcolor: "#E8ECEF",
  zerolinecolor: "#7A8791",
  ticks: "",
  ticklabelstandoff: 5,
  separatethousands: true,
  exponentformat: "none",
  title: { standoff: 10, font: { size: 12 } },
};

const TEMPLATE = {
  layout: {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1D2B36" },
    margin: { l: 8, r: 12, t: 10, b: 8 },
    minreducedheight: 10,
    showlegend: false,
    bargap: 0.3,
    hovermode: "closest",
    hoverlabel: { bgcolor: "#FFFFFF", bordercolor: "#7A8791", align: "left", font: { color: "#1D2B36" } },
    xaxis: AXIS,
    yaxis: AXIS,
  },
};

// Plotly would fetch its map from the network unless it finds one here.
function supplyCoastlines() {
  const element = document.getElementById("land");
  if (element) {
    const world = JSON.parse(element.textContent);
    world.objects.coastlines = world.objects.land;
    window.PlotlyGeoAssets.topojson.world_110m = world;
  }
}

function draw(plot) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  const zoom = layout.geo ? ["zoomInGeo", "zoomOutGeo", "resetGeo"] : [];
  return Plotly.newPlot(plot, data, { ...layout, template: TEMPLATE }, {
    scrollZoom: false,
    displaylogo: false,
    modeBarButtons: [[...zoom, "toImage"]],
    toImageButtonOptions: { filename: "chart", scale: 2 },
  });
}

async function drawAll() {
  supplyCoastlines();
  await Promise.all([...document.querySelectorAll(".plot")].map(draw));
  document.body.classList.add("drawn");
}

drawAll();
