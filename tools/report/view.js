/* The page. Whatever comes from the trace goes in as text, never as markup. */

const LAYERS_AT_ONCE = 4, WIDEST_MAP_PX = 512, WIDEST_CELL_PX = 24, NARROWEST_RULED_CELL_PX = 6;

const byId = id => document.getElementById(id);
const recording = new Recording(JSON.parse(byId("trace").textContent).traceEvents);
const colors = STATES.map(state => getComputedStyle(document.body).getPropertyValue(`--${state}`).trim());
const shown = {resource: null, finding: null, maps: [], states: null};

const steps = () => recording.steps[byId("unit").value];
const currentStep = () => steps()[byId("time").valueAsNumber];
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

function bytes(size_B) {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(size_B, 1)) / 10));
  return `${+(size_B / 1024 ** power).toFixed(1)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

function add(parent, tag, className = "", textContent = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), {className, textContent}));
}

/* ---- Time and memory ---- */

function drawMemory() {
  const canvas = byId("memory"), all = steps(), step = currentStep();
  canvas.width = canvas.clientWidth;
  const context = canvas.getContext("2d"), step_px = canvas.width / all.length;
  const peak_B = all.reduce((peak, each) => Math.max(peak, each.allocated_B, each.bound_B), 0);
  for (const [key, color] of [["allocated_B", colors[UNBOUND]], ["bound_B", colors[BOUND]]]) {
    context.fillStyle = color;
    all.forEach((each, i) => context.fillRect(Math.floor(i * step_px), canvas.height, Math.ceil(step_px) + 1,
                                              -canvas.height * each[key] / Math.max(peak_B, 1)));
  }
  context.fillStyle = colors[TOUCHED];
  context.fillRect((byId("time").valueAsNumber + 0.5) * step_px - 1, 0, 2, canvas.height);
  byId("memory-text").textContent =
      `Memory: ${bytes(step.allocated_B)} allocated, ${bytes(step.bound_B)} in bound blocks (peak ${bytes(peak_B)})`;
}

function showStep() {
  const step = currentStep();
  byId("moment").textContent = `${step.title}, at ${step.time_ms.toFixed(1)} ms`;
  drawMemory();
  if (shown.resource)
    drawResource(shown.resource, step);
}

function goTo(moment) {
  const index = steps().findIndex(step => step.last >= moment);
  byId("time").max = steps().length - 1;
  byId("time").value = index < 0 ? steps().length - 1 : index;
}

/* ---- Maps ---- */

/* Where pages share a cell, the last state in STATES wins. */
function drawMap({map, canvas}) {
  const image = new ImageData(map.columns, map.rows), pixels = new Uint32Array(image.data.buffer);
  const rgba = colors.flatMap(color => [...color.match(/\w\w/g).map(hex => parseInt(hex, 16)), 255]);
  const palette = new Uint32Array(Uint8Array.from(rgba).buffer), ranks = new Uint8Array(pixels.length);
  for (let index = 0; index < map.count_pg; index++) {
    const cell = map.cellOf(index);
    ranks[cell] = Math.max(ranks[cell], shown.states[map.first_pg + index]);
    pixels[cell] = palette[ranks[cell]];
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
}

function showBlock(map, page) {
  const isBlock = map && holds(map, page);
  byId("block").textContent = isBlock ? `${map.describe(page - map.first_pg)}: ${STATES[shown.states[page]]}` : "";
}

function showFindingsBlock() {
  const page = shown.finding?.page;
  showBlock(shown.maps.find(({map}) => holds(map, page))?.map, page);
}

function drawResource(resource, step) {
  shown.states = resource.statesIn(step, byId("source").value);
  shown.maps.forEach(drawMap);
  const totals = STATES.map(() => 0);
  shown.states.forEach(state => totals[state]++);
  const absence = resource.born > step.last ? "not yet created" : resource.died < step.first ? "destroyed" : null;
  byId("facts").textContent = `${count(resource.size_pg, "block")}: ` +
      (absence ?? STATES.map((state, i) => `${totals[i].toLocaleString("en")} ${state}`).join(", "));
  showFindingsBlock();
}

function addMap(parent, map, cell_px) {
  const figure = add(parent, "figure");
  add(figure, "figcaption", "", map.title);
  const frame = add(figure, "div", cell_px >= NARROWEST_RULED_CELL_PX ? "map ruled" : "map");
  frame.style.setProperty("--cell", `${cell_px}px`);
  const canvas = Object.assign(add(frame, "canvas"), {width: map.columns, height: map.rows});
  canvas.style.width = `${map.columns * cell_px}px`;
  canvas.onmousemove = ({offsetX, offsetY}) =>
      showBlock(map, map.first_pg + map.indexAt(Math.floor(offsetX / cell_px), Math.floor(offsetY / cell_px)));
  canvas.onmouseleave = showFindingsBlock;
  if (holds(map, shown.finding?.page)) {
    const cell = map.cellOf(shown.finding.page - map.first_pg);
    Object.assign(add(frame, "div", "marker").style,
                  {left: `${cell % map.columns * cell_px}px`, top: `${Math.floor(cell / map.columns) * cell_px}px`});
  }
  shown.maps.push({map, canvas});
}

function layOutMaps() {
  const {resource} = shown, layers = resource ? layerCount(resource) : 0;
  const first = Math.max(0, Math.min(parseInt(byId("layer").value) || 0, layers - LAYERS_AT_ONCE));
  byId("layers").hidden = layers <= LAYERS_AT_ONCE;
  byId("layer").max = layers - 1;
  byId("maps").replaceChildren();
  shown.maps = [];
  for (let layer = first; layer < Math.min(layers, first + LAYERS_AT_ONCE); layer++) {
    for (const {title, maps} of layerGroups(resource, layer)) {
      const widest = Math.max(...maps.map(map => map.columns));
      const cell_px = Math.max(1, Math.min(WIDEST_CELL_PX, Math.floor(WIDEST_MAP_PX / widest)));
      add(byId("maps"), "h3", "", title);
      const row = add(byId("maps"), "div", "row");
      maps.forEach(map => addMap(row, map, cell_px));
    }
  }
  showStep();
}

/* ---- Choosing ---- */

function choose(resource, finding) {
  Object.assign(shown, {resource, finding});
  for (const item of [...recording.resources, ...recording.findings])
    item.button.setAttribute("aria-current", item === resource || item === finding);
  byId("title").textContent = resource?.title ?? "";
  byId("facts").textContent = byId("block").textContent = "";
  byId("message").hidden = !finding;
  byId("message").textContent = finding?.message ?? "";
  byId("layer").value = resource && finding?.page !== undefined ? layerOf(resource, finding.page) : 0;
  byId("source").replaceChildren(new Option("all commands", ""));
  resource?.sources.forEach(source => byId("source").add(new Option(source, source)));
  byId("sources").hidden = !resource?.sources.size;
  if (finding)
    goTo(finding.moment);
  layOutMaps();
  document.querySelector(".marker")?.scrollIntoView({block: "nearest", inline: "nearest"});
}

function addButton(list, className, title, detail, onclick) {
  const button = Object.assign(add(list, "button", className), {onclick});
  add(button, "b", "", title);
  add(button, "span", "quiet", detail);
  return button;
}

function listResources() {
  for (const resource of recording.resources) {
    const {info, device} = resource;
    const details = [info.extent_px?.join("\u00d7").replace(/\u00d71$/, ""), bytes(info.size_B),
                     recording.devices.size > 1 && `device ${device.number}`];
    resource.button =
        addButton(byId("resources"), "", resource.title, details.filter(Boolean).join(", "), () => choose(resource));
  }
  if (!recording.resources.length)
    add(byId("resources"), "p", "quiet", "None was created.");
}

function listFindings() {
  for (const finding of recording.findings) {
    finding.button = addButton(byId("findings"), finding.severity, `${finding.severity}: ${finding.kind}`,
                               finding.message, () => choose(finding.resource, finding));
  }
  const checked = [...recording.devices.values()].some(device => device.check);
  if (!recording.findings.length)
    add(byId("findings"), "p", "quiet", checked ? "None." : "Run with --check to look for mistakes.");
}

function start() {
  const programs = [...new Set(recording.programs.values())];
  byId("summary").textContent = programs.length ? programs.join(", ") : "The program created no Vulkan device.";
  for (const unit of Object.keys(recording.steps).filter(each => recording.steps[each].length))
    add(byId("unit"), "option", "", unit);
  listResources();
  listFindings();

  let previousUnit = byId("unit").value;
  byId("unit").onchange = () => {
    goTo(recording.steps[previousUnit][byId("time").valueAsNumber].last);
    previousUnit = byId("unit").value;
    showStep();
  };
  byId("time").oninput = byId("source").onchange = showStep;
  byId("layer").oninput = layOutMaps;
  window.onresize = drawMemory;
  goTo(recording.resources[0]?.changes.at(-1)?.moment ?? Infinity);
  choose(recording.resources[0]);
}

start();
