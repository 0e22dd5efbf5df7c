/* Which block is bound to which page of memory, and from that the state of each cell of a map.
 * A place is {owner, page}: a block of a resource, or a page of memory. */

/* Where pages share a cell, the last state wins. */
const STATES = ["unbound", "bound", "touched", "missed", "bound twice"];
const [UNBOUND, BOUND, TOUCHED, MISSED, BOUND_TWICE] = STATES.keys();
const ACCESSES = ["written", "read", "touched", "missed"];

const samePlace = (a, b) => a?.owner === b?.owner && a?.page === b?.page;

function entry(map, key, make) {
  return map.get(key) ?? map.set(key, make()).get(key);
}

class Bindings {
  /* By resource and page. A bound block is a place with `backing`, which old traces leave undefined. */
  blocks = new Map();
  /* By memory and page. Each is a place with its `blocks`, and the `former` one that left it last. */
  pages = new Map();

  constructor(start) {
    start.forEach(change => this.apply(change));
  }

  blocksOf(resource) {
    return entry(this.blocks, resource, () => new Map());
  }

  pagesOf(memory) {
    return entry(this.pages, memory, () => new Map());
  }

  /* The page of memory that the place is, or is bound to. */
  backingOf({owner, page}) {
    return owner.isMemory ? this.pagesOf(owner).get(page) : this.blocksOf(owner).get(page)?.backing;
  }

  forEachBlock(resource, {first, end}, visit) {
    const blocks = this.blocksOf(resource);
    if (end - first > blocks.size) {
      blocks.forEach(block => block.page >= first && block.page < end && visit(block));
      return;
    }
    for (let page = first; page < end; page++) {
      if (blocks.has(page)) visit(blocks.get(page));
    }
  }

  unbind(block) {
    this.blocksOf(block.owner).delete(block.page);
    if (block.backing?.blocks.delete(block)) block.backing.former = block;
  }

  bind(owner, {first, end, memory, memory_pg}) {
    for (let page = first; page < end; page++) {
      const at_pg = memory_pg + page - first;
      const backing =
          memory && entry(this.pagesOf(memory), at_pg, () => ({owner: memory, page: at_pg, blocks: new Set()}));
      const block = {owner, page, backing};
      backing?.blocks.add(block);
      this.blocksOf(owner).set(page, block);
    }
  }

  applyRun({kind, owner}, run) {
    if (kind === "bound" || kind === "unbound" || kind === "destroyed")
      this.forEachBlock(owner, run, block => this.unbind(block));
    if (kind === "bound") this.bind(owner, run);
  }

  apply(change) {
    change.runs.forEach(run => this.applyRun(change, run));
  }
}

/* The bindings of one chapter at one moment. Going back starts again from the chapter's start. */
class Cursor {
  seek(contents, moment) {
    if (this.contents !== contents || contents.events[this.applied - 1]?.moment > moment)
      Object.assign(this, {contents, bindings: new Bindings(contents.start), applied: 0});
    for (; contents.events[this.applied]?.moment <= moment; this.applied++)
      contents.events[this.applied].changes.forEach(change => this.bindings.apply(change));
    return this.bindings;
  }
}

function markAccess(states, owner, bindings, change, state) {
  for (const run of change.runs) {
    if (change.owner === owner)
      states.fill(state, run.first, run.end);
    else if (owner.isMemory && !change.owner.isMemory && state === TOUCHED)
      bindings.forEachBlock(
          change.owner, run, ({backing}) => backing?.owner === owner && (states[backing.page] = state));
  }
}

/* Each page's state after `events`, which are the accesses that count. */
function statesOf(owner, bindings, events) {
  const states = new Uint8Array(owner.size_pg),
        places = owner.isMemory ? bindings.pagesOf(owner) : bindings.blocksOf(owner);
  places.forEach(place => states[place.page] = place.blocks?.size === 0 ? UNBOUND : BOUND);
  const changes = events.flatMap(event => event.changes).filter(change => ACCESSES.includes(change.kind));
  for (const state of [TOUCHED, MISSED]) {
    for (const change of changes.filter(({kind}) => (kind === "missed") === (state === MISSED)))
      markAccess(states, owner, bindings, change, state);
  }
  places.forEach(place => (place.backing ?? place).blocks?.size > 1 && (states[place.page] = BOUND_TWICE));
  return states;
}

function totalsOf(states) {
  const totals = STATES.map(() => 0);
  states.forEach(state => totals[state]++);
  return totals;
}

/* How many commands have read or written each block in the whole run. */
function heatOf(resource) {
  const heat = new Uint32Array(resource.size_pg);
  for (let at = 0, page = 0; at < resource.heat.length; page += resource.heat[at], at += 2) {
    if (resource.heat[at + 1]) heat.fill(resource.heat[at + 1], page, page + resource.heat[at]);
  }
  return heat;
}
