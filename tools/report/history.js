/* From the trace's events to what each block was at each moment. A moment is an index into the events. */

const PAGE_B = 65536;
const STATES = ["unbound", "bound", "touched", "missed"];
const [UNBOUND, BOUND, TOUCHED, MISSED] = STATES.keys();

/* Calls visit(first, end) for each run of a list such as "0-15,20". */
function forEachRun(list, visit) {
  for (const run of list ? list.split(",") : []) {
    const dash = run.indexOf("-");
    visit(parseInt(run), Number(run.slice(dash + 1)) + 1);
  }
}

class Resource {
  constructor(device, born) {
    Object.assign(this, {device, born, died: Infinity, changes: [], sources: new Set(), applied: 0, bound_pg: 0});
  }

  get title() {
    return `${this.info.type} ${this.info.name === undefined ? this.info.resource : `"${this.info.name}"`}`;
  }

  get size_pg() {
    return Math.ceil(this.info.size_B / PAGE_B);
  }

  setRuns(list, state) {
    forEachRun(list, (first, end) => {
      for (let page = first; page < end; page++) {
        if (this.pages[page] !== state) {
          this.pages[page] = state;
          this.bound_pg += state === BOUND ? 1 : -1;
        }
      }
    });
  }

  /* Brings `pages` to the binds up to and including `moment`. Going back starts again from the first. */
  seek(moment) {
    if (!this.pages || this.changes[this.applied - 1]?.moment > moment)
      Object.assign(this, {pages: new Uint8Array(this.size_pg), applied: 0, bound_pg: 0});
    for (; this.changes[this.applied]?.moment <= moment; this.applied++) {
      this.setRuns(this.changes[this.applied].bound, BOUND);
      this.setRuns(this.changes[this.applied].unbound, UNBOUND);
    }
  }

  /* Each page's state at the end of a step. A miss during the step outranks a touch. Unless `source` is empty,
   * only its accesses count. */
  statesIn(step, source) {
    this.seek(step.last);
    const states = this.died < step.first ? new Uint8Array(this.size_pg) : this.pages.slice();
    const changes = this.changes.filter(
        change => change.moment >= step.first && change.moment <= step.last && (!source || change.source === source));
    for (const state of [TOUCHED, MISSED]) {
      for (const change of changes)
        forEachRun(change[STATES[state]], (first, end) => states.fill(state, first, end));
    }
    return states;
  }
}

class Recording {
  devices = new Map();
  resources = [];
  findings = [];
  steps = {frame: [], batch: []};
  memoryAtChange = null; /* null: nothing has changed since the last step */

  constructor(events) {
    Object.assign(this, {start_us: events[0]?.ts, allocated_B: 0, bound_B: 0});
    this.programs = new Map();
    this.allocations = new Map();
    this.openSpans = new Map();
    events.forEach((event, moment) => this.take(event, moment));
    const last = events.length - 1;
    if (this.memoryAtChange || !this.steps.batch.length)
      this.endStep("batch", events[last], last);
    const lastFrame = this.steps.frame.at(-1), lastBatch = this.steps.batch.at(-1);
    if (lastFrame?.last < lastBatch.last)
      this.steps.frame.push({...lastBatch, title: "after the last frame", first: lastFrame.last + 1});
  }

  endStep(unit, event, last, title) {
    const steps = this.steps[unit];
    steps.push({
      title: title ?? (unit === "frame" ? `frame ${steps.length + 1}` : "the end of the trace"),
      first: (steps.at(-1)?.last ?? -1) + 1,
      last,
      time_ms: event ? (event.ts - this.start_us) / 1000 : 0,
      allocated_B: this.allocated_B,
      bound_B: this.bound_B,
    });
  }

  /* A batch's step has the memory as it was at its last change: the program may free it before the batch ends. */
  noteChange() {
    this.memoryAtChange = {allocated_B: this.allocated_B, bound_B: this.bound_B};
  }

  take(event, moment) {
    const {args, pid} = event;
    const deviceKey = `${pid}/${args.device}`;
    const device = this.devices.get(deviceKey);
    const resource = device?.resources.get(args.resource);
    if (event.ph === "B" || event.ph === "E") {
      this.takeSpan(event, moment);
    } else if (event.name === "process_name") {
      this.programs.set(pid, args.name);
    } else if (event.name === "create device") {
      this.devices.set(deviceKey, {...args, pid, number: this.devices.size + 1, resources: new Map()});
    } else if (event.cat === "memory") {
      this.allocated_B += args.allocated_B - (this.allocations.get(pid + event.name) ?? 0);
      this.allocations.set(pid + event.name, args.allocated_B);
    } else if (event.name === "describe resource" && device) {
      if (!resource)
        device.resources.set(args.resource, this.resources[this.resources.push(new Resource(device, moment)) - 1]);
      device.resources.get(args.resource).info = args;
    } else if (event.name === "destroy resource" && resource) {
      this.bound_B -= resource.bound_pg * PAGE_B;
      Object.assign(resource, {died: moment, pages: null});
    } else if (event.cat === "blocks" && resource) {
      const before_pg = resource.bound_pg;
      const source = args.label ? `${event.name} in ${args.label}` : event.name;
      if (args.touched || args.missed)
        resource.sources.add(source);
      resource.changes.push({...args, source, moment});
      resource.seek(moment);
      this.bound_B += (resource.bound_pg - before_pg) * PAGE_B;
      this.noteChange();
    } else if (event.cat === "finding") {
      this.findings.push({...args, kind: event.name, resource, moment});
      this.noteChange();
    }
  }

  /* Only the batches that did something to a sparse resource become steps. */
  takeSpan(event, moment) {
    const thread = `${event.pid}/${event.tid}`;
    if (!this.openSpans.has(thread))
      this.openSpans.set(thread, []);
    if (event.ph === "B") {
      this.openSpans.get(thread).push(event);
      return;
    }
    const begun = this.openSpans.get(thread).pop();
    if (begun?.name === "present") {
      this.endStep("frame", event, moment);
    } else if (begun?.cat === "batch" && this.memoryAtChange) {
      const {number, queue, family} = begun.args;
      const place = queue === undefined ? "" : ` on queue ${queue} of family ${family}`;
      this.endStep("batch", event, moment, `${begun.name} ${number}${place}`);
      Object.assign(this.steps.batch.at(-1), this.memoryAtChange);
      this.memoryAtChange = null;
    }
  }
}
