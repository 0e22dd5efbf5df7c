/* The page: what the user has chosen, and how that is shown. */

const CHAPTERS_OF_HISTORY = 6, STEPS_BEFORE = 40, STEPS_AFTER = 10, NAMED_PARTNERS = 6, LISTED_OWNERS = 300;
const COMPARED_SOURCES = 16;

let recording;
const cursor = new Cursor();
const chosen = {
  unit: "batch",
  index: 0,
  resource: null,
  memory: null,
  place: null,
  finding: null,
  source: ""
};
const shown = {
  step: null,
  bindings: null,
  states: new Map(),
  heat: null,
  history: null
};
const resourcePane = new Pane(byId("maps"), 384, showPlace, place => choosePlace(place));
const memoryPane = new Pane(byId("memory-maps"), 352, showPlace, place => choosePlace(place));

/* Chapters are unpacked asynchronously, so each of the user's wishes waits for those before it. */
let settled = Promise.resolve();
function act(change) {
  settled = settled.then(change).then(show).catch(error => {
    byId("summary").textContent = `This report cannot be shown: ${error}`;
    console.error(error);
  });
}

/* ---- Places ---- */

function partnersOf(place) {
  const backing = place && shown.bindings.backingOf(place);
  return backing ? [backing, ...backing.blocks].filter(other => !samePlace(other, place)) : [];
}

/* Of the place under the mouse, or else of the chosen one. */
function showPlace(pointed) {
  const place = pointed ?? chosen.place, states = place && shown.states.get(place.owner);
  const heat = place?.owner === chosen.resource && shown.heat;
  byId("block").textContent = !states ?
      "" :
      `${describePlace(place)}: ` + (heat ? count(heat[place.page], "access", "accesses") : STATES[states[place.page]]);
}

function addPlaceLink(parent, place) {
  const {owner, page} = place;
  add(parent, "button", "link", `${owner.title}, ${describePlace(place)}`).onclick = () => choosePlace({owner, page});
}

function showPartners(place, partners) {
  const list = byId("partners");
  list.replaceChildren();
  for (const partner of partners.slice(0, NAMED_PARTNERS)) {
    const isSharer = !place.owner.isMemory && !partner.owner.isMemory;
    addPlaceLink(
        add(list, "li", isSharer ? "sharer" : "", isSharer ? "which is also bound to " : "bound to "), partner);
  }
  if (partners.length > NAMED_PARTNERS) add(list, "li", "", `and to ${digits(partners.length - NAMED_PARTNERS)} more`);
}

function addHistoryStep(list, {event, kind, deed, other, former, count: times}, isLater) {
  const item = add(list, "li", `${kind}${isLater ? " later" : ""}`);
  add(item, "button", "link when", time(event.time_us)).onclick = () => act(() => goTo(event.moment, "batch"));
  const words = add(item, "div");
  add(words, "b", "", `${deed} `);
  if (other) addPlaceLink(words, other);
  if (former) addPlaceLink(add(words, "div", "", `${former[0]} `), former[1]);
  if (kind !== "destroyed" && kind !== "freed")
    add(words, "div", "quiet", `by ${event.action}${times > 1 ? `; and ${digits(times - 1)} more like it` : ""}`);
  return item;
}

async function showHistory(place, chapter) {
  if (!samePlace(shown.history?.place, place) || shown.historyChapter !== chapter)
    shown.history = new History(place, await recording.loadUpTo(shown.historyChapter = chapter, CHAPTERS_OF_HISTORY));
  const {steps, isWhole} = shown.history, list = byId("history");
  const past = steps.filter(({event}) => event.moment <= shown.step.last).length;
  list.replaceChildren();
  if (!isWhole || past > STEPS_BEFORE)
    add(list, "li", "note", "\"lacuna history\" tells the earlier steps, from a trace.");
  else if (!steps.length)
    add(list, "li", "note", "Nothing happens to it.");
  const last =
      steps.slice(Math.max(0, past - STEPS_BEFORE), past).map(step => addHistoryStep(list, step, false)).at(-1);
  steps.slice(past, past + STEPS_AFTER).forEach(step => addHistoryStep(list, step, true));
  list.scrollTop = last ? last.offsetTop + last.offsetHeight - list.clientHeight + 48 : 0;
}

/* ---- Maps ---- */

/* `entries` are [colour, text]. */
function showKey(key, entries) {
  key.replaceChildren();
  for (const [color, text] of entries)
    add(key, "span", "swatch", `${text} `).style.setProperty("--swatch", cssColor(color));
}

/* The scale is logarithmic, from the least used block to the busiest. */
function showHeat(resource) {
  const heat = shown.heat = heatOf(resource), most = heat.reduce((a, b) => Math.max(a, b), 0);
  const least = heat.reduce((a, b) => b ? Math.min(a, b) : a, most), floors = [0];
  for (let rank = 0; rank < HEAT_COLORS.length - 1; rank++)
    floors.push(
        Math.max(floors.at(-1) + 1, least - 1 + Math.round((most - least + 1) ** (rank / (HEAT_COLORS.length - 1)))));
  resourcePane.draw(HEAT_COLORS, page => heat[page] && floors.findLastIndex(floor => floor <= heat[page]));
  showKey(
      byId("legend"),
      HEAT_COLORS.map((color, rank) => [color, floors[rank] ? `${brief(floors[rank])}+` : "0"])
          .filter((_, rank) => floors[rank] <= most));
  byId("facts").textContent =
      `${count(resource.size_pg, "block")}: ${digits(heat.reduce((sum, n) => sum + (n > 0), 0))} ` +
      `used in the whole run, the busiest ${count(most, "time")}`;
}

function showStates(pane, facts, events) {
  const {owner} = pane, {first, last} = shown.step, states = statesOf(owner, shown.bindings, events);
  const totals = totalsOf(states);
  shown.states.set(owner, states);
  pane.draw(STATES, page => states[page]);
  const absence = owner.born > last ? "not yet created" :
      owner.died < first            ? owner.isMemory ? "freed" : "destroyed" :
                                      null;
  const parts = STATES.map((state, i) => `${digits(totals[i])} ${state}`)
                    .filter((_, i) => totals[i] || i < (owner.isMemory ? MISSED : BOUND_TWICE));
  facts.textContent = `${count(owner.size_pg, owner.isMemory ? "page" : "block")}: ${absence ?? parts.join(", ")}`;
}

const sourceName = index => {
  const {command, label} = recording.sources[index];
  return label === undefined ? command : `${command} in ${label}`;
};

async function accessesIn(step, chapter, name) {
  const events = (await recording.loadUpTo(chapter, step.first < chapter.first ? 2 : 1)).flatMap(each => each.events);
  return events.filter(
      ({moment, source}) => moment >= step.first && moment <= step.last && (!name || sourceName(source) === name));
}

function layOut() {
  const {resource, memory} = chosen, layers = resource ? layerCount(resource) : 0;
  byId("title").textContent = resource?.title ?? "";
  byId("memory-title").textContent = memory?.title ?? "";
  byId("allocation").hidden = !memory;
  byId("controls").hidden = byId("legend").hidden = !resource;
  byId("layers").hidden = layers <= LAYERS_AT_ONCE;
  byId("layer").max = layers - 1;
  if (resource !== resourcePane.owner) {
    const sources = [...new Set(resource?.sources.map(sourceName))];
    chosen.source = sources.includes(chosen.source) ? chosen.source : "";
    byId("source").replaceChildren(new Option("all commands", ""), ...sources.map(name => new Option(name, name)));
    byId("source").value = chosen.source;
  }
  byId("sources").hidden = !resource?.sources.length || byId("mode").value === "heat";
  resourcePane.layOut(resource, Math.max(0, Math.min(parseInt(byId("layer").value) || 0, layers - LAYERS_AT_ONCE)));
  memoryPane.layOut(memory);
}

/* ---- The whole ---- */

function showStep({title, time_us, allocated_B, bound_B, resident_B, binds, tlb_misses}) {
  const {unit, index} = chosen;
  byId("unit").value = unit;
  Object.assign(byId("time"), {max: recording[unit].count - 1, value: index});
  byId("moment").textContent = `${title ?? `frame ${digits(index + 1)}`}, at ${time(time_us)}`;
  showKey(byId("memory-text"), [
    ["bound", `${bytes(resident_B)} resident`],
    ...bound_B === resident_B ? [] : [["bound-twice-pale", `${bytes(bound_B)} in bound blocks`]],
    ["unbound", `${bytes(allocated_B)} allocated`],
  ]);
  byId("binds-text").textContent = count(binds, "block");
  byId("misses-text").textContent = digits(tlb_misses);
  const kept = recording.chapters.reduce((sum, chapter) => sum + chapter[unit].count, 0);
  byId("gaps").textContent = kept === recording[unit].count ?
      "" :
      `The run is long, so the maps have ${
          count(kept, unit, unit === "batch" ? "batches" : "frames")} of it. The plots have all.`;
  drawPlots(unit, index);
}

async function seek(forwards = true) {
  const {chapter, index} = recording.nearestStep(chosen.unit, chosen.index, forwards),
                  contents = await recording.load(chapter);
  chosen.index = index;
  shown.step = contents[chosen.unit][index - chapter[chosen.unit].first];
  shown.bindings = cursor.seek(contents, shown.step.last);
  return chapter;
}

async function show() {
  const chapter = await seek(), {resource, memory, place, finding} = chosen, partners = partnersOf(place);
  showStep(shown.step);
  layOut();
  for (const item of [...recording.resources, ...recording.memories, ...recording.findings])
    item.button?.setAttribute("aria-current", [resource, memory, finding].includes(item));
  byId("message").hidden = !finding;
  byId("message").textContent = finding?.message ?? "";
  byId("facts").textContent = "";
  shown.states.clear();
  shown.heat = null;
  showKey(byId("legend"), STATES.map(state => [state, state]));
  const events = await accessesIn(shown.step, chapter, chosen.source);
  if (resource) showStates(resourcePane, byId("facts"), events);
  if (resource && byId("mode").value === "heat") showHeat(resource);
  if (memory) showStates(memoryPane, byId("memory-facts"), events);
  [resourcePane, memoryPane].forEach(pane => pane.mark(place, partners));
  showPlace(null);

  byId("hint").hidden = Boolean(place) || !resource;
  byId("life").hidden = !place;
  if (place) {
    byId("place").textContent = `${place.owner.title}, ${describePlace(place)}`;
    showPartners(place, partners);
    await showHistory(place, chapter);
  }
  if (chosen.scrolls)
    document.querySelectorAll(".marker").forEach(
        marker => marker.scrollIntoView({block: "nearest", inline: "nearest"}));
  chosen.scrolls = false;
}

/* ---- Choosing ---- */

async function goTo(moment, unit) {
  Object.assign(chosen, {unit, index: await recording.stepOfMoment(unit, moment)});
  await seek();
}

/* Of those that the resource has now, the one with most of its blocks. */
function mainMemoryOf(resource) {
  const counts = new Map();
  shown.bindings.blocksOf(resource).forEach(
      ({backing}) => backing && counts.set(backing.owner, (counts.get(backing.owner) ?? 0) + 1));
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

function setResource(resource) {
  if (resource !== chosen.resource) byId("layer").value = 0;
  Object.assign(chosen, {resource, memory: (resource && mainMemoryOf(resource)) ?? chosen.memory});
}

/* Brings the place and its partner into the two panes. */
function setPlace(place) {
  const places = [place, ...partnersOf(place)];
  const block = places.find(({owner}) => owner === chosen.resource && place.owner.isMemory) ??
      places.find(({owner}) => !owner.isMemory);
  if (block) {
    const layer = layerOf(block.owner, block.page), first = resourcePane.firstLayer;
    const isInView = block.owner === resourcePane.owner && layer >= first && layer < first + LAYERS_AT_ONCE;
    setResource(block.owner);
    byId("layer").value = isInView ? first : layer;
  }
  Object.assign(
      chosen, {place, memory: places.find(({owner}) => owner.isMemory)?.owner ?? chosen.memory, scrolls: true});
}

function choosePlace(place) {
  act(() => setPlace(place));
}

function fullestResource() {
  const size = resource => shown.bindings.blocksOf(resource).size;
  return recording.resources.reduce(
      (best, resource) => size(resource) > size(best) ? resource : best, recording.resources[0]);
}

async function setFinding(finding) {
  await goTo(finding.moment, "batch");
  Object.assign(chosen, {finding, place: null, source: byId("source").value = ""});
  setResource(finding.resource ?? fullestResource());
  if (finding.resource && finding.page < finding.resource.size_pg)
    setPlace({owner: finding.resource, page: finding.page});
}

/* An owner that does not exist at the step is shown when it last did. */
async function setOwner(owner) {
  if (owner.born > shown.step.last)
    await goTo(owner.born, chosen.unit);
  else if (owner.died < shown.step.first)
    await goTo(owner.died, "batch").then(() => chosen.index -= owner.died < shown.step.last).then(() => seek(false));
  Object.assign(chosen, {finding: null, place: null});
  if (owner.isMemory)
    chosen.memory = owner;
  else
    setResource(owner);
}

function addButton(list, className, title, detail, change) {
  const button = Object.assign(add(list, "button", className), {onclick: () => act(change), title});
  add(button, "b", "", title);
  add(button, "span", "quiet", detail);
  return button;
}

function listOwners(list, owners, none) {
  for (const owner of owners.slice(0, LISTED_OWNERS)) {
    const details = [
      owner.info.extent_px?.join("\u00d7").replace(/\u00d71$/, ""), bytes(owner.info.size_B),
      recording.devices.length > 1 && `device ${owner.device}`
    ];
    owner.button = addButton(list, "", owner.title, details.filter(Boolean).join(", "), () => setOwner(owner));
  }
  if (owners.length > LISTED_OWNERS)
    add(list, "button", "link", `Show all ${digits(owners.length)}`).onclick = event => {
      event.target.remove();
      for (let first = LISTED_OWNERS; first < owners.length; first += LISTED_OWNERS)
        listOwners(list, owners.slice(first, first + LISTED_OWNERS));
    };
  if (!owners.length) add(list, "p", "quiet", none);
}

function listFindings() {
  const {findings, finding_count, devices} = recording, list = byId("findings");
  for (const finding of findings)
    finding.button = addButton(
        list, finding.severity, `${finding.severity}: ${finding.kind}`, finding.message, () => setFinding(finding));
  if (finding_count > findings.length) add(list, "p", "quiet", `And ${digits(finding_count - findings.length)} more.`);
  if (!findings.length)
    add(list, "p", "quiet", devices.some(device => device.checks) ? "None." : "Run with --check to look for mistakes.");
}

function listen() {
  const moveTo = index => act(() => {
    const forwards = index >= chosen.index;
    chosen.index = index;
    return seek(forwards);
  });
  byId("time").oninput = ({target}) => moveTo(target.valueAsNumber);
  for (const canvas of ["memory", "binds", "misses"].map(byId))
    canvas.onclick = ({offsetX}) => moveTo(Math.floor(offsetX / canvas.clientWidth * recording[chosen.unit].count));
  byId("unit").onchange = ({target: {value}}) => act(() => goTo(shown.step.last, value));
  byId("source").onchange = ({target: {value}}) => act(() => chosen.source = value);
  byId("layer").oninput = byId("mode").onchange = () => act();
  addEventListener("resize", () => drawPlots(chosen.unit, chosen.index));
}

/* A command that probes all of a resource for holes would hide the rest. Then the one that touches most is shown alone.
 */
async function clearestSource(resource, chapter) {
  const tally = async name => {
    const totals = totalsOf(statesOf(resource, shown.bindings, await accessesIn(shown.step, chapter, name)));
    return {name, touched: totals[TOUCHED], probes: totals[MISSED] > 0 && !totals[UNBOUND]};
  };
  const sources = (await tally("")).probes ?
      await Promise.all(resource.sources.slice(0, COMPARED_SOURCES).map(sourceName).map(tally)) :
      [];
  return sources.filter(({probes, touched}) => touched && !probes).sort((a, b) => b.touched - a.touched)[0]?.name ?? "";
}

/* The page opens at the first finding, or else at the peak. */
async function start() {
  recording = await Recording.open(byId("data").textContent);
  const programs = [...new Set(recording.devices.map(device => device.program))];
  byId("summary").textContent = programs.length ? programs.join(", ") : "The program created no Vulkan device.";
  const units = ["frame", "batch"].filter(unit => recording[unit].count);
  units.forEach(unit => add(byId("unit"), "option", "", unit));
  listFindings();
  listOwners(byId("resources"), recording.resources, "None was created.");
  listOwners(byId("memories"), recording.memories, "The trace names none.");
  byId("misses").parentNode.hidden = !recording.batch.columns.some(column => column.tlb_misses);
  startCurve();
  listen();
  if (recording.findings.length) return setFinding(recording.findings[0]);
  const unit = units.find(each => recording[each].columns.some(column => column.bound_B)) ?? units[0];
  Object.assign(chosen, {unit, index: recording[unit].peak});
  const chapter = await seek();
  setResource(fullestResource());
  if (chosen.resource) chosen.source = await clearestSource(chosen.resource, chapter);
}

act(start);
