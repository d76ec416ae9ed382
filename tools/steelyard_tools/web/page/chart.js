// The trend: the last ten minutes of readings, with a gap wherever there was no weight.

const trend = {
  points: [],
  format: "",
  add(status) {
    const now = Date.now();
    const format = status.unit + status.decimals;
    if (format !== this.format) this.points = [];
    this.format = format;
    this.points.push([now, status.weight]);
    while (this.points[0][0] < now - 600000) this.points.shift();
  },
};

// Grid lines at a round step, at least ten divisions from first to last so that rest looks like rest.
function gridFor(values, division) {
  const least = Math.min(...values), most = Math.max(...values);
  const span = Math.max((most - least) * 1.1, 10 * division);
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const step = power * [1, 2, 5, 10].find((n) => n * power >= span / 4);
  const slack = Math.max(0, 10 * division - (most - least)) / 2;
  const lines = [Math.floor((least - slack) / step) * step];
  while (lines.at(-1) < most + slack) lines.push(lines.at(-1) + step);
  return lines;
}

function drawTrend(canvas, seconds) {
  const width = canvas.clientWidth, height = canvas.clientHeight, now = Date.now();
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  const style = getComputedStyle(canvas);
  const points = trend.points.filter(([time]) => time >= now - seconds * 1000);
  const values = points.map(([, value]) => value).filter((value) => value !== null);
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px " + style.fontFamily;
  pen.fillStyle = style.getPropertyValue("--soft");
  pen.textBaseline = "middle";
  if (!values.length) {
    pen.textAlign = "center";
    return pen.fillText("No weight to show", width / 2, height / 2);
  }
  const grid = gridFor(values, link.status.division);
  const labels = grid.map((value) => decimal(value, link.status.decimals));
  const left = Math.max(...labels.map((label) => pen.measureText(label).width)) + 10;
  const x = (time) => width - 2 - ((now - time) / seconds / 1000) * (width - 2 - left);
  const y = (value) => 8 + ((grid.at(-1) - value) / (grid.at(-1) - grid[0])) * (height - 36);
  pen.fillText(seconds > 60 ? `${seconds / 60} min ago` : `${seconds} s ago`, left, height - 8);
  pen.textAlign = "right";
  pen.fillText("now", width, height - 8);
  labels.forEach((label, n) => pen.fillText(label, left - 10, y(grid[n])));
  pen.fillStyle = style.getPropertyValue("--line");
  for (const value of grid) pen.fillRect(left, Math.round(y(value)), width - left, 1);
  pen.strokeStyle = style.getPropertyValue("--accent");
  pen.lineWidth = 2;
  pen.lineJoin = pen.lineCap = "round";
  let joinsUntil = 0;
  for (const [time, value] of points) {
    if (value !== null) pen[time < joinsUntil ? "lineTo" : "moveTo"](x(time), y(value));
    joinsUntil = value === null ? 0 : time + STALE_MS;
  }
  pen.stroke();
}
